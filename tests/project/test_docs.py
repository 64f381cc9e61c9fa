"""Every command and snippet in the README and the manual runs, and prints what is shown."""

import doctest
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def blocks(page):
    return re.findall(r"^```(\w*)\n(.*?)^```$", page.read_text(encoding="utf-8"), re.M | re.S)


def run_console(text):
    """A status other than 0 must be shown by a following ``echo $?``."""
    steps = [step.partition("\n")[::2] for step in re.split(r"^\$ ", text, flags=re.M)[1:]]
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    for (command, shown), (following, status) in zip(steps, [*steps[1:], ("", "")], strict=True):
        if command != "echo $?":
            done = subprocess.run(
                command, shell=True, text=True, capture_output=True, env=os.environ | {"PATH": path}
            )
            printed = done.stdout + done.stderr
            assert done.returncode == (int(status) if following == "echo $?" else 0), printed
            matches = doctest.OutputChecker().check_output(shown or "...", printed, FLAGS)
            assert matches, f"{command}\n{printed}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_page_runs(page, tmp_path, monkeypatch):
    for folder in ("examples", "certificates"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    (tmp_path / "docs" / "images").mkdir(parents=True)
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "page"}
    for language, text in blocks(page):
        assert language in ("python", "console", "json", "text", "sh", "csv")
        if language == "console":
            run_console(text)
        elif language == "python" and ">>>" in text:
            test = doctest.DocTestParser().get_doctest(text, namespace, page.name, str(page), 0)
            assert doctest.DocTestRunner(optionflags=FLAGS).run(test, clear_globs=False).failed == 0
            namespace = test.globs
        elif language == "python":
            exec(compile(text, str(page), "exec"), namespace)
        elif language == "json" and "bbranching-certificate" in text:
            import bbranching as bb

            assert bb.verify(text)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_named_tests_exist(page):
    text = page.read_text(encoding="utf-8")
    for target in re.findall(r"\]\((?!https?:|#)([^)#]+)", text):
        assert (page.parent / target).exists(), target
    tests = "".join(
        path.read_text(encoding="utf-8") for path in (ROOT / "tests").rglob("test_*.py")
    )
    for name in re.findall(r"`(test_\w+)`", text) if page.name == "theory.md" else ():
        assert f"def {name}(" in tests, name
    for target in re.findall(r"^make (\w+)", text, re.M):
        assert f"\n{target}:" in (ROOT / "Makefile").read_text()
