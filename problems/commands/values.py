"""The one reader of a printed value. It takes the whole value, or says why it takes none.

A value is a number, perhaps its uncertainty, and perhaps a unit. Only a known ending may touch it,
so that a notation which is not known here is refused, and never read as its first digits.
"""

import math
import re
from typing import NamedTuple

from feasilab.problems.commands.units import WORD, is_unit

LONGEST = 2000
"""The characters that are looked at. C's %f prints up to 317 for a double."""

_DECIMAL = r"(?:\d+\.?\d*|\.\d+)"
_PLAIN = rf"{_DECIMAL}(?:[eEdDqQ][+-]?\d+)?"
NUMBER = (
    r"[+-]?(?:0[xX][0-9a-fA-F]+\.?[0-9a-fA-F]*[pP][+-]?\d+"  # C's %a
    r"|1\.(?:\#[A-Z]+\d*|\$)|(?i:nan[qs]?(?:\(\w*\))?|inf(?:inity)?)(?![A-Za-z])|∞"
    # Nastran and ENDF put no letter before an exponent, nor does Fortran before one of 3 digits.
    r"|(?:\d+\.\d*|\.\d+)[+-]\d{1,3}(?!\.?\d)"
    rf"|{_PLAIN})"
    r"|\*{3,}"  # a Fortran field that overflowed
)
_NUMBER = re.compile(NUMBER)
_UNCERTAINTY = re.compile(rf"\(\d+\)| *(?:±|\+/?-) *{_PLAIN}%?")

# What shows that the number before it is only a part of the value.
_GOES_ON = re.compile(
    r"[eE](?![^\W\d_])|[dDqQ](?:[+-]| +\d)"  # 1.0E+, 1.0E 05
    r"| +[eEdD] ?(?:[+-] ?)?\d| +[+-]0\d(?![\d.])"  # 1.5 E+03, 1.5 -03
    r"| +\(?10 ?(?:\^|\*\*|[⁻⁺²³¹⁰⁴-⁹])| *\\?(?:times|cdot) ?10| +[*×·] *[^\W\d]"  # 1.5 10^3, 2*pi
    r"|[&@]\d|#[A-Z]"  # Algol's 1.5&3, a phasor's 1@30, 1.5#INF
    r"|\s*(?:[*×·⋅/÷^]+|[xX])\s*[(+-]?\.?\d"  # 1.5 × 10^3, 1/3, a namelist's 2*0.5
    r"| +\d+/\d| *[¼-¾⅐-⅞]|[²³¹⁰⁴-⁹]"  # 1 1/2, 1½, 10³
    r"|[\xa0\u2007\u2009\u202f]\d| \d{3},\d"  # grouped digits
    rf"|[ij]\b| *[+-] *(?:-?{_PLAIN} ?\*?(?:[ijI]|im)\b|[ij] ?\*? ?\.?\d)| *∠"  # complex numbers
    rf"| +[+–-] +{_PLAIN}\s*(?:$|[=*/+-])"  # a sum, or a range
    r"|(?:[kKMGTmuUµμnpPfa]|(?i:meg))(?!\w|[/^*·]\w)"  # SPICE's 10k
)
_GROUPED = re.compile(r"[+-]?(?:\d{1,3} \d{3}(?!\d)|\d*\.\d{3} \d{3}(?: \d|\s*$|[eE]))")
_LIST = re.compile(rf"\s*,\s*[+-]?{_PLAIN}\s*(?:$|[,;/)\]])")
# Fortran leaves no space before a minus sign where a field is full.
_NEXT_FIELD = re.compile(r"-\d*\.\d+[eEdD][+-]\d+(?![\dij])")
_ENDING = re.compile(
    r"$|\s|[;|)\]}(\[#!&@\\\0]|</|/?>(?!\d)|[,.:'\"`’”?]+(?![\d,.]|[+-]\.?\d)|[*/]+(?!\S)"
)
_TOUCHING_UNIT = re.compile(WORD)
_UNIT_APART = re.compile(rf"\s*[(\[]\s*({WORD})\s*[)\]]|\s+((?>(?:1(?=/))?{WORD}))(?!\s*=|[:(])")
_DIGITS_IN_UNIT = re.compile(  # 4k7 and 1h30, but neither mm2 nor mmH2O
    r"(?!(?:[mckµμun]?m|in|ft)[234](?!\d)|[a-z]*(?:H2O|CO2))[^\d/^*·-]+\d"
)
_FURTHER_FACTORS = re.compile(  # N mm, kg m^-3, deg F
    r"(?: (?:[mckµμun]?[msg]|ft|h|[KCF])(?:\^?-?\d|[⁻¹²³]+)?(?![\w.]| *=))*"
)
_SECOND_PART = re.compile(  # 1 h 30 min, 5 ft 3 in, 12° 30'
    rf"(?:(?:d|days?|h|hrs?|hours?|m|mins?|minutes?),? +{_DECIMAL} ?(?:h|hour|m|min|minute|s|sec"
    rf"|second)s?|s +{_DECIMAL} ?ms|ft +{_DECIMAL} ?in|lbs? +{_DECIMAL} ?oz)\b|° +{_DECIMAL}['′]"
)


class Value(NamedTuple):
    number: float
    unit: str = ""
    length: int = 0
    """Of the number's own text."""


Reading = Value | str
"""A value, or why the text is none."""


def read_value(text: str, alone: bool = False) -> Reading:
    """The value with which `text` begins. If it must stand `alone`, a list is refused too."""
    line = text[:LONGEST].partition("\n")[0].rstrip()
    if not (found := _NUMBER.match(line)):
        return f"{quoted(line)} is not a number" if line else "no value follows it"
    number, rest = _float(found[0]), line[found.end() :]
    if math.isnan(number):
        return f"it is NaN ({quoted(found[0])})"
    if math.isinf(number):
        return f"it is infinite ({quoted(found[0])})"
    if uncertainty := _UNCERTAINTY.match(rest):
        rest = rest[uncertainty.end() :]
    is_next_field = _NEXT_FIELD.match(rest) and re.search("[eEdD]", found[0])
    unit = "" if is_next_field else _unit(rest)
    is_part = _GROUPED.match(line) or found.end() == LONGEST or (alone and _LIST.match(rest))
    if unit is None or is_part:
        return f"{quoted(line)} could mean several things: print one plain number"
    return Value(number, unit, found.end())


def read_field(text: str) -> Reading:
    """The value of a text that must hold nothing else, such as a string in JSON."""
    text = text.strip().replace("−", "-")
    value = read_value(text, alone=True)
    if isinstance(value, Value) and re.search(r"\s[+-]?\.?\d", text[value.length :]):
        is_uncertainty = _UNCERTAINTY.match(text, value.length)
        return value if is_uncertainty else f"{quoted(text)} holds more than one number"
    return value


def begins_with_number(text: str) -> bool:
    found = _NUMBER.match(text)
    return bool(found and math.isfinite(_float(found[0])))


def quoted(text: str, most: int = 60) -> str:
    """For a message. It is cut between words, since half a URL would escape redaction."""
    text = " ".join("".join(c if c.isprintable() else " " for c in text[:LONGEST]).split())
    if len(text) > most:
        start = text[:most].rpartition(" ")[0] or text[:most].partition("://")[0]
        text = f"{start} …"
    return f'"{text}"'


def _unit(rest: str) -> str | None:
    """The unit in what follows a number: "" if there is none, and None if the value goes on."""
    if _GOES_ON.match(rest):
        return None
    if touching := _TOUCHING_UNIT.match(rest):
        unit, start = touching[0], 0
        if _DIGITS_IN_UNIT.match(unit) or re.match(r"['\"′]\d", rest[touching.end() :]):
            return None
    elif not _ENDING.match(rest):
        return None
    elif (apart := _UNIT_APART.match(rest)) and is_unit(word := apart[1] or apart[2]):
        unit, start = word, apart.start(apart.lastindex or 0)
        if re.match(r"in +\w", rest[start:]) and not re.match(r"in +(at|on)\b", rest[start:]):
            return ""  # "in 12 steps", not inches
    else:
        return ""
    if _SECOND_PART.match(rest, start):
        return None
    further = _FURTHER_FACTORS.match(rest, start + len(unit))
    return unit + (further[0] if further else "")


def _float(number: str) -> float:
    text = number.lower()
    if "nan" in text or "*" in text or (re.search("[#$]", text) and "inf" not in text):
        return math.nan
    if "inf" in text or "∞" in text:
        return math.inf
    if "x" not in text:
        return float(re.sub(r"[dq]|(?<=[\d.])(?=[+-])", "e", text))
    try:
        return float.fromhex(text)
    except (OverflowError, ValueError):
        return math.inf
