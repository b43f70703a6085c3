"""The unit that follows a printed number. It is never converted, so it must never change.

A bare 0 fits any unit. Letters that touch the number are a unit. After a space, so is a word of up
to three letters, one with a sign such as / or °, or a common unit's name. That rule is our own
choice.
"""

import re
import unicodedata

_SIGNS = "°%‰℃℉$€£¥"
WORD = rf"(?:[^\W\d_]|[{_SIGNS}]|/(?=[^\W\d_]))(?:[\w{_SIGNS}⁻]|[/*·^.-](?=\w)|\^-(?=\d))*"
"""What may be a unit, such as MPa, °C, m/s^2, N·m or cm-1."""

# After a space, a word may also be a remark, such as "converged", which is free to change. Which
# words count as units is our own choice: short ones, those with a sign in them, and these.
_LONG_UNITS = re.compile(
    r"(?i)(?:meg|[yzafpnumckhgt]i?)?"
    r"(?:ohm|bar|mol|cal|rad|deg|bit|bps|byte|flop|sec|min|hr|torr|psi[ag]?|lb[fm]?|mhg|amp|var)s?"
    r"|(?:femto|pico|nano|micro|milli|centi|kilo|mega|giga|tera)\w+"
    r"|(?:second|minute|hour|day|week|month|year|met(?:er|re)|lit(?:er|re)|mile|yard|gram|ton"
    r"|tonne|pound|ounce|kip|volt|watt|ampere|joule|newton|pascal|farad|degree|radian|gallon"
    r"|dollar|euro|cent|hundred|thousand|million|billion|trillion)s?"
    r"|inch(?:es)?|foot|feet|hertz|kelvin|celsius|fahrenheit|percent|meg\w*|[a-z]{1,2}[234]"
)
_SHORT_REMARKS = re.compile(
    r"(?i)ok|no|not|yes|bad|low|hi|max|new|old|end|and|but|or|at|as|by|for|is|was|of|on|off|to|via"
    r"|the|an|so|if|vs|per"
)
_SAME_SPELLINGS = str.maketrans({"μ": "u", "·": "*"})


def is_unit(word: str) -> bool:
    """Whether a word that stands apart from its number is a unit, and no remark."""
    if _SHORT_REMARKS.fullmatch(word):
        return False
    has_sign = re.search(rf"[{_SIGNS}/*·^²³µμΩ]|^[a-zA-Z]{{1,3}}-\w{{1,2}}$", word)
    return len(word) <= 3 or bool(has_sign or _LONG_UNITS.fullmatch(word))


def are_same(one: str, other: str) -> bool:
    """Letter case counts, as in mW and MW. A plural does not, and "us" is "µs"."""
    return _plain(one) == _plain(other)


def _plain(unit: str) -> str:
    unit = unicodedata.normalize("NFKC", unit).translate(_SAME_SPELLINGS)
    unit = {"feet": "foot", "inches": "inch"}.get(unit, unit)
    return unit.removesuffix("s") if len(unit) > 3 and unit.isalpha() else unit
