"""Build the site from the pages, the docstrings and the notebooks. A broken link fails the build.

The pages keep their places in a copy of the repository, so that one link serves both the site and
a reader of plain Markdown. Notebooks become pages, with the outputs that they have stored.
"""

import json
import re
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

from nbconvert import MarkdownExporter

ROOT = Path(__file__).resolve().parents[1]
LAYERS = ["certificates", "combinatorial", "instances", "lp_models", "polytope"]
SHOWN = ["image/png", "image/svg+xml", "text/html", "text/plain"]
PAGE_LINK = re.compile(r"\[([^\]]+)\]\(([^)#]+\.(?:md|ipynb))\)")


def copy_pages(pages: Path) -> None:
    for folder in ("docs", "examples", "notebooks"):
        ignored = shutil.ignore_patterns("*.ipynb", "build_site.py", "__pycache__", ".*")
        shutil.copytree(ROOT / folder, pages / folder, ignore=ignored)
    for name in ("README.md", "CITATION.cff", "LICENSE"):
        shutil.copy(ROOT / name, pages)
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
            blocks = [f"::: {value.__module__}.{value.__name__}\n" for value in public]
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
        "filters": ["!^_", "!^(of|changed)$"],
        "inherited_members": True,
        "merge_init_into_class": True,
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
        "theme": {"name": "readthedocs", "highlightjs": False, "navigation_depth": 2},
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
