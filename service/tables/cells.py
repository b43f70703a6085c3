"""One value of a table: as data, as a number for people, and as text that stays text.

Nothing here imports NumPy or pandas, since `status` must start without them.
"""

import json
import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date, time
from decimal import Decimal
from typing import Any

LARGEST_EXACT_INTEGER = 2**53


@dataclass(frozen=True)
class Figure:
    """A number that is already written out for people, perhaps in bold and with a mark."""

    text: str
    bold: bool = False
    mark: str = ""

    def __str__(self) -> str:
        return self.text + self.mark


def plain(value: Any) -> Any:
    """The value in JSON's types. What is missing or not finite is None; whole numbers are ints."""
    if value is None or isinstance(value, str | int | Figure):
        return value
    if isinstance(value, float | Decimal):
        number = float(value)
        if not math.isfinite(number):
            return None
        whole = number.is_integer() and abs(number) <= LARGEST_EXACT_INTEGER
        return int(number) if whole else number
    if isinstance(value, Mapping):
        return {str(key): plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [plain(each) for each in value]
    if type(value).__name__ in ("NAType", "NaTType"):
        return None
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, bytes | memoryview):
        return value.hex()
    return plain(value.tolist()) if hasattr(value, "tolist") else str(value)


def as_text(value: Any) -> str:
    """A plain value written in full."""
    if isinstance(value, bool | dict | list):
        return json.dumps(value, ensure_ascii=False)
    return "" if value is None else str(value)


def digits_to_tell_apart(values: Iterable[float], fewest: int = 7, most: int = 12) -> int:
    """The fewest significant digits at which these numbers differ as much as they do at `most`."""
    numbers = set(values)
    distinct = len({f"{number:.{most}g}" for number in numbers})
    for digits in range(fewest, most):
        if len({f"{number:.{digits}g}" for number in numbers}) >= distinct:
            return digits
    return most


_SPREADSHEET_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@＝＋－＠]")


def for_spreadsheet(text: str) -> str:
    """Text that a spreadsheet would take for a formula gets an apostrophe in front."""
    return f"'{text}" if _SPREADSHEET_FORMULA.match(text) else text


def from_spreadsheet(text: str) -> str:
    """The inverse of `for_spreadsheet`."""
    return text[1:] if text[:1] == "'" and _SPREADSHEET_FORMULA.match(text, 1) else text


# Control codes, line separators, and the marks that turn the direction of writing.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """The text on one line, with control codes spelt out so that no terminal obeys them."""
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], text)


# An underscore inside a word is no emphasis, and reads better without a backslash.
_MARKDOWN_SIGN = re.compile(r"[\\`*\[\]<>|&~$#]|(?<![^\W_])_|_(?![^\W_])")


def for_markdown(text: str) -> str:
    return _MARKDOWN_SIGN.sub(r"\\\g<0>", printable(text))
