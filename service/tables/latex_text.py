"""Any text as pdfLaTeX sets it, with no package of fonts or symbols.

Greek, accents, raised and lowered signs and common symbols are typeset.
"""

import re
import unicodedata

from feasilab.service.tables.cells import printable

_GREEK = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi - pi rho "
    "varsigma sigma tau upsilon varphi chi psi omega"
)
_CAPITALS = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
# Each of these is a sign and the name of its command in mathematics.
_SYMBOLS = (
    "ϵepsilon ϑvartheta ϕphi ϱvarrho µmu ∆Delta ∑Sigma ∏Pi ℓell ∂partial ∇nabla ∞infty √surd "
    "≈approx ≤le ⩽le ≦le ≥ge ⩾ge ≧ge ≠neq ≡equiv ≪ll ≫gg ∝propto ∼sim ~sim ∈in ⊥perp "
    "×times ÷div ±pm ∓mp ·cdot ⋅cdot ∗ast •bullet ¬neg †dagger ‡ddagger "
    "→rightarrow ←leftarrow ↔leftrightarrow ↑uparrow ↓downarrow ⇒Rightarrow"
)
_MATHEMATICS = {
    **{chr(0x3B1 + i): f"\\{name}" for i, name in enumerate(_GREEK.split()) if name != "-"},
    **{sign: f"\\{name}" for sign, name in zip("ΓΔΘΛΞΠΣΥΦΨΩ", _CAPITALS.split(), strict=True)},
    **{each[0]: f"\\{each[1:]}" for each in _SYMBOLS.split()},
    **{sign: sign for sign in "<>|"},
    "ο": "o",
    "−": "-",
    "°": r"^\circ",
    "′": "'",
}
_TEXT = {
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    # After \\ or a rule, a bare bracket or star would be read as an argument.
    **{sign: f"{{{sign}}}" for sign in "[]*"},
    **{sign: f"${command}$" for sign, command in _MATHEMATICS.items()},
    # TeX has no commands for the Greek capitals that look like Latin ones.
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧ", "ABEZHIKMNOPTX", strict=True)),
    "‘": "{`}",
    "’": "{'}",
    "“": "{``}",
    "”": "{''}",
    "„": ",,",
    "–": "--",
    "—": "---",
    "‐": "-",
    "⁄": "/",
    "∕": "/",
    "\\": r"\textbackslash{}",
    "^": r"\^{}",
    "`": r"\`{}",
    '"': r"\texttt{\char34}",
    "§": r"$\mathsection$",
    "…": r"\ldots{}",
}
_LETTERS = "ßæÆøØœŒłŁı"
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327",
        "`'^~=u.\"rHvdc",
        strict=True,
    )
)
_SCRIPTS = {"<super>": "^", "<sub>": "_"}
# The font would join two hyphens into a dash, and two apostrophes into a quotation mark.
_LIGATURE = re.compile(r"([-'])(?=\1)")


def for_latex(text: str) -> str:
    """A character that pdfLaTeX cannot set is given by its code point."""
    pieces = _LIGATURE.sub("\\1\0", printable(unicodedata.normalize("NFC", text))).split("\0")
    return "{}".join("".join(map(_character, piece)) for piece in pieces)


def _character(character: str) -> str:
    if character in _TEXT:
        return _TEXT[character]
    if character.isascii() or character in _LETTERS:
        return character
    letter, *accents = list(unicodedata.normalize("NFD", character))
    if letter.isascii() and letter.isalpha() and len(accents) == 1 and accents[0] in _ACCENTS:
        return f"\\{_ACCENTS[accents[0]]}{{{letter}}}"
    # Such as 2 for ², fi for its ligature, and a space for one that does not break.
    plain = unicodedata.normalize("NFKC", character)
    script = _SCRIPTS.get(unicodedata.decomposition(character).partition(" ")[0])
    if script and (plain.isascii() or plain in _MATHEMATICS):
        inner = _MATHEMATICS.get(plain, rf"\mathrm{{{plain}}}" if plain.isalpha() else plain)
        return f"${script}{{{inner}}}$"
    if plain != character and not script:
        return "".join(map(_character, plain))
    return f"{{[}}U+{ord(character):04X}{{]}}"
