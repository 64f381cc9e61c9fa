"""Labels are compiled by a real TeX, and read back from the PDF."""

import unicodedata

from tex_support import compiled_text, needs_tex

from bbranching.lp_models.files.tex_text import tex_text


def typeset(labels, folder):
    lines = "\\\\\n".join(map(tex_text, labels))
    path = folder / "labels.tex"
    source = rf"\documentclass{{article}}\begin{{document}}\noindent {lines}\end{{document}}"
    path.write_text(source, encoding="ascii")
    return unicodedata.normalize("NFKC", compiled_text(path))


@needs_tex
def test_labels_are_printed_and_not_obeyed(tmp_path):
    labels = ["\\end{document}", "[1in]", "*a", "50%", "$x$", "a&b#1", "}{", "a--b", "<|>", '"a"']
    labels += ["Zürich", "Čech", "Straße", "α→β", "x≤1"]
    spelled = {"東": "\\u6771", "a\n\nb\0": "a\\n\\nb\\x00", "\ud800": "\\ud800"}
    shown = typeset([*labels, *spelled], tmp_path).replace(" ", "").split()
    assert shown == [*labels, *spelled.values(), "1"]  # The last is the page's number.


@needs_tex
def test_every_character_compiles(tmp_path):
    codes = [*range(0x500), *range(0x1E00, 0x2300), 0xFEFF, 0x1F600, 0x10FFFF]
    labels = ["".join(map(chr, codes[at : at + 6])) for at in range(0, len(codes), 6)]
    assert "end" in typeset([*labels, "^^M^^5c", "\\ " * 15_000, "end"], tmp_path)
