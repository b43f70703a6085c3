"""Lengths of time as people type them."""

import datetime
import math
import re
from numbers import Real

from feasilab.problems.errors import InputError

_UNITS = {
    **dict.fromkeys(("d", "day", "days"), 86_400),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 3_600),
    **dict.fromkeys(("m", "min", "mins", "minute", "minutes"), 60),
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1),
    "ms": 0.001,
}
_NUMBER = r"(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?"
_PART = re.compile(rf"({_NUMBER})\s*([a-z]+)\s*")
_CLOCK = re.compile(r"(\d{1,9}):([0-5]\d):([0-5]\d(?:\.\d+)?)")

MAX_OUTAGE = 3_600.0
"""The seconds for which a run waits in an outage, by default."""

Duration = float | str | datetime.timedelta


def seconds_of(what: str, given: object, may_be_zero: bool = False) -> float:
    """From a number of seconds, a `timedelta`, or text such as "2h", "1h 30m" or "01:30:00"."""
    if isinstance(given, datetime.timedelta):
        seconds = given.total_seconds()
    elif isinstance(given, str | Real | datetime.time) and not isinstance(given, bool):
        seconds = _read(str(given).strip().lower())
    else:
        seconds = math.nan
    if not (0 < seconds < math.inf or (may_be_zero and seconds == 0)):
        raise InputError(
            f"{what} must be a time{'' if may_be_zero else ' above 0'}, such as 90s, 45m, 2h or "
            f'1h30m, not "{given}".'
        )
    return seconds


def spelt(seconds: float) -> str:
    """In the largest unit that gives a whole number, as `seconds_of` reads it."""
    unit = next((each for each in "dhm" if seconds and seconds % _UNITS[each] == 0), "s")
    return repr(seconds / _UNITS[unit]).removesuffix(".0") + unit


def _read(text: str) -> float:
    if re.fullmatch(_NUMBER, text):
        return float(text)
    if clock := _CLOCK.fullmatch(text):
        return 3_600 * int(clock[1]) + 60 * int(clock[2]) + float(clock[3])
    if not text or len(text) > 100 or _PART.sub("", text):
        return math.nan
    parts = (float(number) * _UNITS.get(unit, math.nan) for number, unit in _PART.findall(text))
    return round(sum(parts), 9)  # 1.1h is 3960 s, though not in binary
