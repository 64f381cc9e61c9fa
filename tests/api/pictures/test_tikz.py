"""TikZ is compiled by a real TeX, and the texts of each PDF are read back."""

import itertools
import subprocess
import unicodedata

import pytest
from picture_support import texts
from support import ROOT
from tex_support import compiled_text, needs_tex

import bbranching as bb

pytest.importorskip("matplotlib")

NETWORK = ROOT / "examples" / "network.csv"
LABELS = ["\\end{x}", "};\\def", "50%", "$x^2", "a&b#", "]", "Zürich", "α→β"]


def words(text):
    return "".join(unicodedata.normalize("NFKC", text).split())


@needs_tex
def test_a_document_has_one_page_and_labels_stay_text(tmp_path):
    instance = bb.Instance(itertools.pairwise([*LABELS, "Я", "\n\0"]))
    bb.draw(bb.solve(instance, root=LABELS[0]), tmp_path / "out.tex")
    text = compiled_text(tmp_path / "out.tex")
    assert text.count("\f") == 1
    for label in [*LABELS, "\\u042f", "\\n\\x00"]:
        assert label in words(text)


@needs_tex
def test_each_kind_of_picture_can_be_input_into_a_paper(tmp_path):
    network, ring = bb.read(NETWORK), bb.Instance([(v, (v + 1) % 31, v + 1) for v in range(31)])
    cube = bb.Polytope(bb.Instance(itertools.pairwise("abca")))
    subjects = [(bb.solve(network), "bounds"), (bb.solve(ring), None), (cube, None)]
    source, expected = r"\documentclass[12pt]{article}\usepackage{tikz}\begin{document}", []
    for number, (subject, show) in enumerate(subjects):
        expected.append(texts(bb.draw(subject, tmp_path / f"{number}.tikz", show=show))[0])
        source += rf"\noindent\resizebox{{\linewidth}}{{!}}{{\input{{{number}.tikz}}}}\par"
    (tmp_path / "paper.tex").write_text(source + r"\end{document}")
    text = words(compiled_text(tmp_path / "paper.tex"))
    assert all(words(title) in text for title in expected)


@needs_tex
def test_a_pdf_keeps_its_labels_as_text_and_holds_no_date(tmp_path):
    bb.draw(bb.Instance(itertools.pairwise([*LABELS, "Москва"])), tmp_path / "out.pdf")
    done = subprocess.run(["pdftotext", "-raw", tmp_path / "out.pdf", "-"], capture_output=True)
    assert all(label in words(done.stdout.decode()) for label in [*LABELS, "Москва"])
    assert b"CreationDate" not in (tmp_path / "out.pdf").read_bytes()
