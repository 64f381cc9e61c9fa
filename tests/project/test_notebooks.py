"""The notebooks run, with the assertions that back their prose.

Run this file as a script to store fresh outputs in them, or in those whose numbers are given.
"""

import ast
import json
import re
import shutil
import sys
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

import pytest

nbformat = pytest.importorskip("nbformat")
nbclient = pytest.importorskip("nbclient")
pytest.importorskip("ipykernel")
pytest.importorskip("matplotlib")

ROOT = Path(__file__).resolve().parents[2]
NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))
each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)

GUARD = f"""
import sys
assert sys.prefix == {sys.prefix!r}

def _guard(event, arguments):
    is_outside = event == "open" and str(arguments[0]).startswith({str(ROOT.parent / "shared")!r})
    if is_outside or event in ("socket.connect", "socket.getaddrinfo"):
        raise RuntimeError("a notebook must stand alone")

sys.addaudithook(_guard)
"""


def execute(notebook, folder):
    """In this interpreter, whichever kernels are installed."""
    from jupyter_client import AsyncKernelManager
    from jupyter_client.kernelspec import KernelSpecManager

    kernel = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
    client = nbclient.NotebookClient(notebook, kernel, timeout=300, record_timing=False)
    return client.execute(cwd=str(folder), cleanup_kc=True)


def guarded(*cells):
    return nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(GUARD), *cells])


def code_cells(notebook):
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def pictures(cell):
    return sum("image/png" in output.get("data", {}) for output in cell.outputs)


def test_the_index_lists_every_notebook():
    index = (ROOT / "notebooks" / "README.md").read_text(encoding="utf-8")
    assert re.findall(r"\(([^()]+\.ipynb)\)", index) == [path.name for path in NOTEBOOKS]


@each_notebook
def test_it_runs_and_shows_each_picture_once(path, tmp_path):
    stored = nbformat.read(path, as_version=4)
    if "normaliz" in stored.cells[0].source and not find_spec("PyNormaliz"):
        pytest.skip("this notebook needs Normaliz")
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    (tmp_path / "notebooks").mkdir()
    for cell in code_cells(execute(guarded(*stored.cells), tmp_path / "notebooks")):
        assert pictures(cell) == cell.source.count("bb.draw(")
        assert not any(output.get("name") == "stderr" for output in cell.outputs)


@each_notebook
def test_it_is_stored_small_and_complete(path):
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    cells = code_cells(notebook)
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    assert sum(map(pictures, cells)) >= 1
    assert not any(cell.metadata for cell in cells)
    assert not re.search(r"/(home|tmp|Users|usr|work)/|site-packages", json.dumps(notebook))
    assert path.stat().st_size < 600_000


@each_notebook
def test_its_checks_stand_in_one_closing_cell(path):
    *story, closing = (
        any(isinstance(node, ast.Assert) for node in ast.walk(ast.parse(cell.source)))
        for cell in code_cells(nbformat.read(path, as_version=4))
    )
    assert closing and not any(story)


@each_notebook
def test_it_uses_only_public_names(path):
    source = "\n".join(cell.source for cell in code_cells(nbformat.read(path, as_version=4)))
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Attribute):
            assert not node.attr.startswith("_")
        elif isinstance(node, ast.ImportFrom) and node.module.startswith("bbranching"):
            assert {alias.name for alias in node.names} <= set(import_module(node.module).__all__)


def test_a_picture_shows_once_beside_pyplot_and_the_guard_bites(tmp_path):
    sources = [
        "%matplotlib inline\nimport matplotlib.pyplot as plt, bbranching as bb\nplt.plot([1, 2]);",
        "bb.draw(bb.Instance([('a', 'b')]))",
        "try: sys.audit('socket.connect')\nexcept RuntimeError as error: print(error)",
    ]
    cells = execute(guarded(*map(nbformat.v4.new_code_cell, sources)), tmp_path).cells
    assert list(map(pictures, cells)) == [0, 1, 1, 0]
    assert "must stand alone" in cells[-1].outputs[0].text


if __name__ == "__main__":
    for path in NOTEBOOKS:
        if path.name.partition("-")[0] in sys.argv[1:] or not sys.argv[1:]:
            notebook = execute(nbformat.read(path, as_version=4), path.parent)
            for cell in code_cells(notebook):  # A line of progress leaves an empty output.
                cell.outputs = [x for x in cell.outputs if x.get("data") != {"text/plain": ""}]
            nbformat.write(notebook, path)
