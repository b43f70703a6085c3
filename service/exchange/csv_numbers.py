"""Numbers with a decimal point or a decimal comma. The whole file decides which, or the user."""

import re
import unicodedata
from collections.abc import Collection
from decimal import Decimal
from functools import lru_cache

from feasilab.problems.past.cells import MISSING
from feasilab.service.exchange.rows import Line, Rows

LARGEST_WHOLE = 2**63 - 1
_MARKS = {".": "point", ",": "comma"}
_SIGNS = str.maketrans("−–’d", "--'e")
_INFINITY = re.compile(r"[+\-−]?(inf(inity)?|∞)", re.IGNORECASE)
_PATTERNS = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{other} ']\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:e[+-]?\d{1,4})?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}


class Numbers:
    def __init__(self, rows: Rows, columns: Collection[str], decimal: str | None) -> None:
        self._given = decimal
        self._shown = decimal or _mark_shown(rows, columns)
        self._usual = "," if rows.delimiter == ";" else "."
        self.mark = self._shown or self._usual

    def real(self, line: Line, name: str) -> float | None:
        """None where the cell is empty or NaN."""
        text = line.cells.get(name, "")
        if (infinite := infinity(text)) is not None:
            return infinite
        value = self._read(line, name, whole=False)
        return None if value is None else float(value) + 0.0

    def whole(self, line: Line, name: str, least: int) -> int | None:
        value = self._read(line, name, whole=True)
        if value is not None and not (least <= value <= LARGEST_WHOLE and value == int(value)):
            raise line.error(
                f'{name} must be a whole number from {least}, not "{line.cells[name]}".'
            )
        return None if value is None else int(value)

    def _read(self, line: Line, name: str, whole: bool) -> Decimal | None:
        text = line.cells.get(name, "")
        if text.lower() in MISSING:
            return None
        readings = readings_of(text)
        if self._given:
            readings = {mark: value for mark, value in readings.items() if mark == self._given}
        if not readings:
            raise line.error(not_a_number(name, text, self._given))
        if len(set(readings.values())) == 1:
            return next(iter(readings.values()))
        # Such as 1,234. Only a count is taken for thousands, and only on the file's own evidence.
        mark = self._shown if whole else self.mark
        if mark and (whole or mark in text):
            return readings[mark]
        low, high = sorted(readings.values(), key=abs)
        raise line.error(
            f'{name} is "{text}", which could be {low} or {high}. '
            'Say which is the decimal mark, with --decimal "." or --decimal ",".'
        )


def infinity(text: str) -> float | None:
    return float("-inf" if text[0] in "-−" else "inf") if _INFINITY.fullmatch(text) else None


def not_a_number(name: str, text: str, decimal: str | None) -> str:
    expected = f" with a decimal {_MARKS[decimal]}" if decimal else ""
    hint = " Let a spreadsheet compute it, and save the file." * text.startswith("=")
    return f'{name} is "{text}", which is not a number{expected}.{hint}'


def is_number(text: str) -> bool:
    return bool(readings_of(text) or _INFINITY.fullmatch(text))


@lru_cache(1024)
def readings_of(text: str) -> dict[str, Decimal]:
    """The value under each decimal mark that the text allows."""
    text = unicodedata.normalize("NFKC", text).lower().translate(_SIGNS)
    return {
        mark: Decimal(re.sub(rf"[^\de+\-{mark}]", "", text).replace(",", "."))
        for mark, pattern in _PATTERNS.items()
        # Nobody groups the thousands of a number that has an exponent.
        if pattern.fullmatch(text) and not ("e" in text and ".,".replace(mark, "") in text)
    }


def _mark_shown(rows: Rows, columns: Collection[str]) -> str | None:
    """The mark of the numbers that can be read in only one way."""
    first: dict[str, tuple[int, str]] = {}
    for line in rows.lines:
        for text in (line.cells.get(name, "") for name in columns):
            if ("." in text or "," in text) and len(readings := readings_of(text)) == 1:
                (mark,) = readings
                first.setdefault(mark, (line.number, text))
                if len(first) > 1:
                    other, (number, earlier) = next(iter(first.items()))
                    raise line.error(
                        f'"{text}" has a decimal {_MARKS[mark]}, but "{earlier}" on line {number} '
                        f"has a decimal {_MARKS[other]}. Use one of them throughout."
                    )
    return next(iter(first), None)
