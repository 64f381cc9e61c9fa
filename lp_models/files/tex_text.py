r"""Any label as TeX text that prints it and does nothing else.

The result is ASCII, for text mode, and needs no package and no font beyond Computer Modern, so
that it can be pasted into any LaTeX document. Accents become TeX's own, and Greek letters and a
few signs come from the mathematical fonts. Any other character is spelled out, like ``\u6771``.
"""

import unicodedata

_GREEK = (
    "αalpha βbeta γgamma δdelta εvarepsilon ζzeta ηeta θtheta ιiota κkappa λlambda μmu νnu ξxi "
    "πpi ρrho ςvarsigma σsigma τtau υupsilon φvarphi χchi ψpsi ωomega µmu ΓGamma ΔDelta ΘTheta "
    "ΛLambda ΞXi ΠPi ΣSigma ΥUpsilon ΦPhi ΨPsi ΩOmega"
)
_SIGNS = (
    "→rightarrow ←leftarrow ↔leftrightarrow ≤leq ≥geq ≠neq ≈approx ±pm ×times ·cdot ∅emptyset "
    "∞infty ∈in ⊆subseteq ∪cup ∩cap"
)
_COMMANDS = (
    "\\textbackslash <textless >textgreater |textbar …dots "
    "–textendash —textemdash ‘textquoteleft ’textquoteright “textquotedblleft ”textquotedblright "
    "¡textexclamdown ¿textquestiondown ßss æae ÆAE œoe ŒOE øo ØO łl ŁL ıi"
)
_TEXT = {
    **{word[0]: rf"\ensuremath{{\{word[1:]}}}" for word in f"{_GREEK} {_SIGNS}".split()},
    **{word[0]: rf"\{word[1:]}{{}}" for word in _COMMANDS.split()},
    **{mark: "\\" + mark for mark in "#%&_{}"},
    # Roman type has no straight quote, caret or tilde, and the font of \$ may be missing.
    **{mark: rf"\textup{{\texttt{{\symbol{{{ord(mark)}}}}}}}" for mark in '"$^~'},
    # After \\ or \item, these would begin an argument.
    **{mark: f"{{{mark}}}" for mark in "[]*"},
    "`": r"\`{}",
    "−": r"\ensuremath{-}",
    **{
        mark: rf"\ensuremath{{{{}}^{{{c}}}}}"
        for mark, c in zip("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "0123456789+-", strict=True)
    },
    **{chr(0x2080 + digit): rf"\ensuremath{{{{}}_{digit}}}" for digit in range(10)},
    "ο": r"\ensuremath{o}",
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧ", "ABEZHIKMNOPTX", strict=True)),
}
_ABOVE = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c",
        "`'^~=u.\"rHv",
        strict=True,
    )
)
_ACCENTS = _ABOVE | {"\u0323": "d", "\u0327": "c", "\u0331": "b"}
_PER_LINE = 1000  # TeX reads a line into a buffer of fixed size.


def tex_text(label: object) -> str:
    r"""The label for LaTeX's text mode; in a formula, put it in ``\mbox`` or ``\text``.

    >>> print(tex_text("50% of Zürich_2"))
    50\% of Z\"{u}rich\_2
    >>> print(tex_text("東\n"))
    \textbackslash{}u6771\textbackslash{}n
    """
    text, pieces = unicodedata.normalize("NFC", str(label)), []
    for position, character in enumerate(text):
        before = text[position - 1] if position else " "
        if position and position % _PER_LINE == 0:
            pieces.append("%\n{}")
        if character == " " and (before == " " or position == len(text) - 1):
            pieces.append(r"\ {}")  # TeX drops spaces at the ends, and merges the others.
        elif character == before and character in "-',":
            pieces.append(rf"\kern0pt{{}}{character}")  # Two of these would make a ligature.
        else:
            pieces.append(_character(character))
    return "".join(pieces)


def has_glyph(character: str) -> bool:
    """Whether ``tex_text`` prints the character itself, and need not spell it out."""
    return character == "\\" or not _character(character).startswith(_TEXT["\\"])


def _character(character: str) -> str:
    if character in _TEXT:
        return _TEXT[character]
    if " " <= character <= "~":
        return character
    letter, *marks = list(unicodedata.normalize("NFD", character))
    if letter.isascii() and letter.isalpha() and marks and set(marks) <= _ACCENTS.keys():
        above = [mark for mark in marks if mark in _ABOVE]
        if len(above) <= 1:  # Text mode cannot stack two accents.
            text = "\\" + letter if above and letter in "ij" else letter
            for mark in sorted(marks, key=lambda mark: mark not in above):
                text = rf"\{_ACCENTS[mark]}{{{text}}}"
            return text
    return "".join(map(_character, ascii(character)[1:-1]))
