"""A real TeX, for the tests of what is written for one."""

import shutil
import subprocess

import pytest

needs_tex = pytest.mark.skipif(
    not (shutil.which("pdflatex") and shutil.which("pdftotext")),
    reason="pdflatex and pdftotext are not both installed",
)


def compiled_text(path):
    """The text of the PDF that pdflatex makes, with no error, missing glyph or generated font."""
    command = ["pdflatex", "-no-shell-escape", "-halt-on-error", "-interaction=batchmode"]
    command += ["-no-mktex=pk", "-no-mktex=tfm", path.name]
    done = subprocess.run(command, cwd=path.parent, capture_output=True, timeout=300)
    log = path.with_suffix(".log").read_text(encoding="latin-1")
    assert done.returncode == 0 and "Missing character" not in log, log[-2000:]
    command = ["pdftotext", "-raw", "-enc", "UTF-8", path.with_suffix(".pdf"), "-"]
    return subprocess.run(command, capture_output=True, check=True).stdout.decode()
