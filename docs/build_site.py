"""Build the site from the pages, the docstrings and the notebooks. A broken link fails the build.

The pages keep their places in a copy of the repository, so that one link serves both the site and
a reader of plain Markdown. Notebooks become pages, with the outputs that they have stored.
"""

import inspect
import json
import re
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path
from typing import Any

import griffe
from nbconvert import MarkdownExporter

ROOT = Path(__file__).resolve().parents[1]
LAYERS = ["certificates", "combinatorial", "instances", "lp_models", "polytope"]
SHOWN = ["image/png", "image/svg+xml", "text/html", "text/plain"]
PAGE_LINK = re.compile(r"\[([^\]]+)\]\(([^)#]+\.(?:md|ipynb))\)")
# Users construct only these classes and the matroids. The others are results, or are raised.
CONSTRUCTED = ["Instance", "Problem", "Polytope", "System", "SubmodularFlow"]
# The members by which the solvers read a problem.
INTERNAL = {
    "Problem": "changed has_dual has_sense is_plain maximization of optional reduced rows"
    " single_child to_json value violated_rows",
    "Instance": "arc_name by_arc by_vertex decimal_weights entering_rank set_name vertex_name",
}
SECTIONS = ["Stating a problem", "Functions", "Results", "Matroids", "Errors and warnings"]
NAMES = re.compile(r"^    \w+(?:, \w+)+:", re.M)
ATTRIBUTES = re.compile(r"^Attributes:\n((?: .*\n?)+)", re.M)


class AsUsed(griffe.Extension):
    """Show each class as its user meets it, where the source alone would mislead."""

    def on_instance(self, *, obj: griffe.Object, **_: Any) -> None:
        """In ``tails, heads: ...`` a plain space would make the second name a type."""
        if obj.docstring:
            text = obj.docstring.value
            obj.docstring.value = NAMES.sub(lambda names: names[0].replace(", ", ",\xa0"), text)

    def on_class_members(self, *, cls: griffe.Class, **_: Any) -> None:
        """A method under ``@question`` is read as an attribute, without a call."""
        for name, method in list(cls.members.items()):
            if isinstance(method, griffe.Function) and any(
                str(decorator.value) == "question" for decorator in method.decorators
            ):
                attribute = griffe.Attribute(name, lineno=method.lineno, docstring=method.docstring)
                attribute.labels.add("property")
                cls.set_member(name, attribute)

    def on_class(self, *, cls: griffe.Class, **_: Any) -> None:
        """A class also has the attributes that the docstrings of its bases list."""
        for base in cls.mro():
            if cls.docstring and base.docstring:
                listed = ATTRIBUTES.search(base.docstring.value)
                if listed and (lines := listed[1].rstrip()) not in cls.docstring.value:
                    text = cls.docstring.value
                    if "Attributes:\n" in text:
                        text = text.replace("Attributes:\n", f"Attributes:\n{lines}\n")
                    else:
                        text += f"\n\nAttributes:\n{lines}"
                    cls.docstring.value = text
        # griffe would give an attribute with no annotation the type of the one before it.
        for part in cls.docstring.parsed if cls.docstring else ():
            if isinstance(part, griffe.DocstringSectionAttributes):
                for attribute in part.value:
                    attribute.annotation = None


def copy_pages(pages: Path) -> None:
    for folder in ("docs", "examples", "notebooks"):
        ignored = shutil.ignore_patterns("*.ipynb", "build_site.py", "__pycache__", ".*")
        shutil.copytree(ROOT / folder, pages / folder, ignore=ignored)
    for name in ("README.md", "CITATION.cff", "LICENSE", "certificates/lean/Statement.lean"):
        (pages / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, pages / name)
    for notebook in (ROOT / "notebooks").glob("*.ipynb"):
        names = {"unique_key": notebook.stem, "output_files_dir": "pictures"}
        exporter = MarkdownExporter(config={"NbConvertBase": {"display_data_priority": SHOWN}})
        text, resources = exporter.from_filename(str(notebook), names)
        (pages / "notebooks" / f"{notebook.stem}.md").write_text(text, encoding="utf-8")
        for name, picture in resources["outputs"].items():
            (pages / "notebooks" / name).parent.mkdir(exist_ok=True)
            (pages / "notebooks" / name).write_bytes(picture)
    for page in pages.rglob("*.md"):
        text = page.read_text(encoding="utf-8")
        page.write_text(text.replace(".ipynb)", ".md)"), encoding="utf-8")


def section(value: Any) -> str:
    if inspect.isfunction(value):
        return "Functions"
    if issubclass(value, Exception):
        return "Errors and warnings"
    if value.__name__.endswith("Matroid"):
        return "Matroids"
    return "Stating a problem" if value.__name__ in CONSTRUCTED else "Results"


def entry(value: Any) -> str:
    """The request to mkdocstrings for one function or class."""
    hidden = ["of", *INTERNAL.get(value.__name__, "").split()]
    options = {
        "filters": ["!^_", f"!^({'|'.join(hidden)})$"],
        "merge_init_into_class": section(value) in ("Stating a problem", "Matroids"),
    }
    return f"::: {value.__module__}.{value.__name__}\n    options: {json.dumps(options)}\n"


def write_reference(pages: Path) -> list[dict[str, str]]:
    """A page for each package, with the public names that no earlier page has."""
    (pages / "reference").mkdir()
    entries, seen = [], set()
    for name in ["bbranching", *(f"bbranching.{layer}" for layer in LAYERS)]:
        module = import_module(name)
        public = [getattr(module, member) for member in module.__all__]
        public = [value for value in public if value not in seen]
        seen.update(public)
        if public:
            blocks = []
            for title in SECTIONS:
                if members := [entry(value) for value in public if section(value) == title]:
                    blocks += [f"## {title}\n", *members]
            text = "\n".join([f"# {name}\n", f"Import these names from `{name}`.\n", *blocks])
            (pages / "reference" / f"{name}.md").write_text(text, encoding="utf-8")
            entries.append({name: f"reference/{name}.md"})
    return entries


def contents() -> list[dict[str, object]]:
    """The README's table of the manual, with each notebook under its index."""
    manual = (ROOT / "README.md").read_text(encoding="utf-8").partition("## The manual")[2]
    sections: list[dict[str, object]] = [{"Home": "README.md"}]
    for topic, cell in re.findall(r"^\| (.+?) \| (\[.+) \|$", manual, re.M):
        sections.append({topic: [{title: page} for title, page in PAGE_LINK.findall(cell)]})
    notebooks = sorted((ROOT / "notebooks").glob("*.ipynb"))
    return [*sections, {"Notebooks": [f"notebooks/{path.stem}.md" for path in notebooks]}]


def main(target: Path) -> int:
    shutil.rmtree(work := target.with_name(f"{target.name}-source"), ignore_errors=True)
    copy_pages(work / "pages")
    # The docstrings are read from the folders laid out as they are installed.
    shutil.copytree(ROOT / "api", work / "bbranching")
    for layer in LAYERS:
        shutil.copytree(ROOT / layer, work / "bbranching" / layer)
    options = {
        "extensions": [f"{Path(__file__).resolve()}:AsUsed"],
        "heading_level": 3,
        "inherited_members": True,
        "separate_signature": True,
        "show_bases": False,
        "show_root_full_path": False,
        "show_root_heading": True,
        "show_source": False,
        "docstring_options": {"warnings": False},
    }
    settings = {
        "site_name": "bbranching",
        "docs_dir": "pages",
        "site_dir": str(target),
        "use_directory_urls": False,
        "theme": {"name": "readthedocs", "highlightjs": False, "navigation_depth": 3},
        "nav": [*contents(), {"Python reference": write_reference(work / "pages")}],
        "validation": dict.fromkeys(["anchors", "omitted_files", "unrecognized_links"], "warn"),
        "markdown_extensions": ["tables", "pymdownx.superfences"],
        "plugins": [
            "search",
            {"mkdocstrings": {"handlers": {"python": {"paths": ["."], "options": options}}}},
        ],
    }
    (work / "mkdocs.yml").write_text(json.dumps(settings), encoding="utf-8")
    command = [sys.executable, "-m", "mkdocs", "build", "--strict"]
    return subprocess.run(command, cwd=work, check=False).returncode


if __name__ == "__main__":
    sys.exit(main(ROOT / "build" / "site"))
