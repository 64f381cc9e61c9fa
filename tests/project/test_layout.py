"""The package's shape: its layers, its stand-alone checker, its wheel and its public names."""

import ast
import doctest
import graphlib
import importlib
import inspect
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from support import ROOT
from surface import surface

import bbranching as bb
from bbranching.lp_models.problem import Keywords

LAYERS = ["api", "polytope", "lp_models", "combinatorial", "certificates", "instances"]
SOURCES = sorted(
    path.relative_to(ROOT) for layer in LAYERS for path in (ROOT / layer).rglob("*.py")
)


def module_name(path):
    parts = path.with_suffix("").parts
    return ".".join(["bbranching", *parts[parts[0] == "api" :]])


def imports(path, at_run_time=False):
    package = module_name(path).rpartition(".")[0]
    pending = [ast.parse((ROOT / path).read_text(encoding="utf-8"))]
    for node in pending:
        if not (
            at_run_time and isinstance(node, ast.If) and "TYPE_CHECKING" in ast.dump(node.test)
        ):
            pending += ast.iter_child_nodes(node)
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{base}.{alias.name}" for alias in node.names)


def test_imports_only_go_down_the_layers():
    for path in SOURCES:
        for name in imports(path):
            if name.startswith("bbranching."):
                layer = name.split(".")[1]
                depth = LAYERS.index(layer) if layer in LAYERS else 0
                assert depth >= LAYERS.index(path.parts[0]), f"{path} imports {name}"


def test_no_imports_form_a_circle_not_even_late_ones():
    modules = {module_name(path).removesuffix(".__init__"): path for path in SOURCES}
    graph = {
        module: {
            name if name in modules else name.rpartition(".")[0]
            for name in imports(path, at_run_time=True)
        }
        for module, path in modules.items()
    }
    assert set(graphlib.TopologicalSorter(graph).static_order()) >= modules.keys()


def test_what_a_release_offered_is_still_there():
    offered = surface()
    for record in (ROOT / "tests" / "samples").glob("surface-*.txt"):
        assert sorted(set(record.read_text(encoding="utf-8").splitlines()) - offered) == []


def test_each_module_and_package_says_what_is_inside():
    for path in SOURCES:
        assert ast.get_docstring(ast.parse((ROOT / path).read_text(encoding="utf-8"))), path


def test_the_checker_needs_only_the_standard_library_and_no_solver_uses_its_reasoning():
    trusted = "bbranching.certificates.standalone."
    for path in SOURCES:
        if path.parent.name == "standalone":
            for name in imports(path):
                assert name.startswith(trusted) or name.split(".")[0] in sys.stdlib_module_names
        elif path.parts[0] in ("combinatorial", "lp_models", "polytope"):
            assert not [name for name in imports(path) if name.startswith(trusted)], path


def test_the_wheel_built_from_the_source_archive_holds_every_source_file(tmp_path):
    tree = tmp_path / "tree"
    ignore = shutil.ignore_patterns(".*", "build", "dist", "*.egg-info", "__pycache__")
    shutil.copytree(ROOT, tree, ignore=ignore)
    build = [sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, tree]
    subprocess.run(build, check=True, capture_output=True, cwd=tmp_path)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        names = {name for name in wheel.namelist() if ".dist-info/" not in name}
    expected = {module_name(path).replace(".", "/") + ".py" for path in SOURCES}
    lean = [*(ROOT / "certificates" / "lean").glob("*.lean"), Path("lakefile.toml")]
    expected |= {f"bbranching/certificates/lean/{path.name}" for path in lean}
    assert names == expected | {"bbranching/py.typed"}


def test_each_public_name_is_documented_with_its_parameters_and_an_example():
    lacking = []
    for module in [bb, *(getattr(bb, layer) for layer in LAYERS[1:])]:
        for name in module.__all__:
            value = getattr(module, name)
            text, needed = inspect.getdoc(value) or "", ["Examples:"]
            if inspect.isfunction(value):
                needed += ["Args:", "Returns:"]
                own = inspect.signature(value).parameters.keys() - Keywords.__annotations__.keys()
                needed += [f"{parameter}:" for parameter in own]
            lacking += [f"{name} lacks {word}" for word in needed if word not in text]
    assert sorted(set(lacking)) == []


def test_importing_the_package_loads_nothing_heavy():
    script = """
import sys, bbranching
assert "numpy" not in sys.modules
bbranching.solve, bbranching.check, bbranching.read, bbranching.Polytope, bbranching.pack
heavy = {"numba", "scipy", "highspy", "pulp", "networkx", "pandas", "matplotlib", "PyNormaliz"}
sys.exit(", ".join(heavy & sys.modules.keys()) or 0)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize(
    "path",
    [path for path in SOURCES if ">>>" in (ROOT / path).read_text(encoding="utf-8")],
    ids=str,
)
def test_the_examples_in_docstrings(path, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    module = importlib.import_module(module_name(path).removesuffix(".__init__"))
    failed, attempted = doctest.testmod(module, optionflags=doctest.ELLIPSIS)
    assert attempted > failed == 0
