"""Finds outputs by the user's regular expressions.

A group may span up to 64 KB. A point fails if the group takes only a part of a number, or if what
stands before the group comes again later with no value. A group of fixed width is taken as it is.
"""

import re
from collections import deque
from collections.abc import Mapping
from contextlib import suppress

from feasilab.problems.commands.printed import Scanner, line_before
from feasilab.problems.commands.units import is_unit
from feasilab.problems.commands.values import (
    LONGEST,
    NUMBER,
    Reading,
    Value,
    begins_with_number,
    quoted,
    read_field,
    read_value,
)
from feasilab.problems.errors import InputError

# An escape or a class is passed over whole, since a bracket in it opens no group.
_TOKEN = re.compile(r"\\.|\[\^?\]?(?:\\.|[^\]\\])*\]|\(\?P<\w+>|\(\?|.", re.DOTALL)
_TRAILING_SPACE = re.compile(r"(?:(?:\\[st]|\\? |\[(?: |\\[st])+\])[*+?]?)+$")
_SEPARATOR = re.compile(r"[ \t]*[:=]?[ \t]*")

# The number's text as version 0.2.0 appended it to a pattern. It only enters digests.
_IN_DIGESTS = (
    r"[\s:=]*(?P<number>(?:[+-]?(?:0[xX][0-9a-fA-F]+\.?[0-9a-fA-F]*[pP][+-]?\d+"
    r"|1\.\#[A-Z]+\d*|(?i:nan[qs]?(?:\(\w*\))?|inf(?:inity)?)(?![A-Za-z])"
    r"|(?:\d+\.?\d*|\.\d+)(?:[eEdDqQ][+-]?\d+)|(?:\d+\.\d*|\.\d+)[+-]\d{3}(?![\d.])"
    r"|\d+\.?\d*|\.\d+)|\*{3,})"
    r"(?:[,.]\d[\d,.]*|(?:[kKMGTmunpf]|(?i:meg))(?!\w))?)"
)


class Pattern:
    """Its group is the value. With no group, it is the label that stands before the value."""

    def __init__(self, source: str) -> None:
        self.source = source
        try:
            self.regex = re.compile(source, re.MULTILINE)
            self.has_group = bool(self.regex.groups)
            self.label: re.Pattern[str] | None = self.regex
            """What stands before the value, to find the places where no value follows."""
            self.ends_with_value = True
            self.identity = source
            """What stands for the pattern in its problem's digest."""
            if self.has_group:
                self.label, self.ends_with_value = _label_before_group(source)
            else:
                body = re.sub(r"^(\(\?[a-zA-Z]+\))*", "", source)
                label = f"{source.removesuffix(body)}(?:{body})"
                self.regex = re.compile(rf"{label}[\s:=]*(?P<number>{NUMBER})", re.MULTILINE)
                self.identity = label + _IN_DIGESTS
        except (re.error, OverflowError, RecursionError) as error:
            raise InputError(f"the pattern is no regular expression: {error}.") from None
        self.group: str | int = "number" if "number" in self.regex.groupindex else 1


class Patterns(Scanner):
    """The value at the last match of each pattern, unless its label then comes with no value."""

    def __init__(self, patterns: Mapping[str, Pattern]) -> None:
        super().__init__()
        self._patterns = patterns
        self._leads: dict[str, str] = {}
        """For each output, its line up to the value, as it was last seen."""

    def scan(self, text: str) -> None:
        for name, pattern in self._patterns.items():
            last = deque(pattern.regex.finditer(text), maxlen=2)
            if last:
                self.found[name] = _reading(pattern, last[-1], last[0])
                self._leads[name] = _lead(pattern, last[-1])
            if pattern.label:
                for label in pattern.label.finditer(text, last[-1].end() if last else 0):
                    if reason := _lack_of_value(pattern, label, self._leads.get(name)):
                        self.found[name] = reason


def _lead(pattern: Pattern, match: re.Match[str]) -> str:
    """From the start of the match's line to its value."""
    start = max(match.start(pattern.group), match.start())
    return line_before(match.string, match.start()) + match.string[match.start() : start]


def _reading(pattern: Pattern, match: re.Match[str], earlier: re.Match[str]) -> Reading:
    taken = match[pattern.group] or ""
    if not taken.strip():
        return "no value follows it"
    start = match.start(pattern.group) + len(taken) - len(taken.lstrip())
    taken, before = taken.strip(), line_before(match.string, start)
    after = match.string[start : start + LONGEST].partition("\n")[0]
    if re.search(r"[:=][ \t]*\n\s*$", _lead(pattern, match)):
        # The label's own line has no value, so the next line may be about something else.
        has_words = not all(map(is_unit, re.findall(r"(?<![\w.])[^\W\d_]+", after)))
        if has_words or "\n" not in _lead(pattern, earlier):
            return f"no value follows it on its line, and the next is {quoted(after)}"
    if "(.{" in pattern.source:  # a field of fixed width may touch its neighbours
        return read_field(taken)
    whole = read_value(after)
    own = read_field(taken) if pattern.has_group else whole
    if isinstance(own, str):
        return own
    is_cut = _is_cut_on_the_left(pattern, before, taken)
    if is_cut or _is_cut_on_the_right(pattern, own, before, after):
        word = re.split(r"[\s:=]", before)[-1] + after
        return f"the pattern takes only {quoted(taken)} of {quoted(word)}"
    return whole if isinstance(whole, Value) else own


def _is_cut_on_the_left(pattern: Pattern, before: str, taken: str) -> bool:
    """As when `.*` swallows a sign, or the first digits."""
    if taken[0] in "+-":
        return bool(re.search(r"\d\.?[eEdD]$", before))
    drops_sign = "-" not in pattern.source and re.search(r"(?<![\w-])-$", before)
    return bool(drops_sign or re.search(r"(?:\d\.?(?:[eEdD][+-]?)?|(?<![\w.])\.)$", before))


def _is_cut_on_the_right(pattern: Pattern, own: Value, before: str, after: str) -> bool:
    """As when `([\\d.]+)` stops before an exponent."""
    whole, rest = read_value(after), after[own.length :]
    if isinstance(whole, Value):
        return whole.number != own.number
    is_assigned = pattern.ends_with_value and before.rstrip().endswith(("=", ":"))
    if (
        not is_assigned
        and re.match(r" +[-+.\d]", rest)
        and not re.match(r"(?: \d{3})+,\d| +[+-] ", rest)
    ):
        return False  # the next column of a table
    # A pattern that speaks of the next character, such as a comma, has said where the value ends.
    is_foreseen = not pattern.ends_with_value or (rest[:1] == "," and "," in pattern.source)
    return not is_foreseen or bool(re.match(r"\.?\d| ?[eEdD][ +-]?\d", rest))


def _lack_of_value(pattern: Pattern, label: re.Match[str], lead: str | None) -> str | None:
    """Why a label that the whole pattern did not match spoils the output, if it does.

    The same words may also stand in a sentence, or in the name of another quantity. So a label
    counts only with a colon or an equals sign, or where it stands just as it did with its value.
    """
    text = label.string
    after = text[label.end() : label.end() + LONGEST].partition("\n")[0]
    if not label[0].strip() or re.fullmatch(r"\w\w", label[0][-1] + after[:1]):
        return None
    gap = _SEPARATOR.match(after)
    rest = after[gap.end() if gap else 0 :]
    own_lead = line_before(text, label.start()) + label[0] + after.removesuffix(rest)
    if own_lead.rstrip()[-1:] in (":", "="):
        counts = lead is None or _shape(own_lead) == _shape(lead) or _begins_alike(own_lead, lead)
    else:
        counts = lead is not None and _shape(own_lead) == _shape(lead)
    if not counts:
        return None
    if not begins_with_number(rest):
        reason = read_value(rest)
        return reason if isinstance(reason, str) else None
    # With more after its group, the pattern may have passed over this number on purpose.
    is_missed = pattern.ends_with_value and lead is not None
    return f"the pattern does not match the later {quoted(rest)}" if is_missed else None


def _shape(lead: str) -> str:
    return re.sub(r"[\s\d.+-]", "", lead)


def _begins_alike(own: str, earlier: str) -> bool:
    """Whether no further word makes the label a longer name, as "loop" does in "loop gain ="."""
    last_part = re.split(r"[:,;\])|>]\s+(?=\S)", own)[-1]
    return _shape(earlier).rstrip(":=").endswith(_shape(last_part).rstrip(":="))


def _label_before_group(source: str) -> tuple[re.Pattern[str] | None, bool]:
    """A pattern's part before its value, if that names anything; and whether no more follows."""
    tokens = _TOKEN.findall(source)
    openings = [k for k, each in enumerate(tokens) if each == "(" or each.startswith("(?P<")]
    if not openings:
        return None, False
    first = tokens.index("(?P<number>") if "(?P<number>" in tokens else openings[0]
    depth, last = 0, first
    for last in range(first, len(tokens)):
        depth += tokens[last].startswith("(") - (tokens[last] == ")")
        if depth == 0:
            break
    ends_with_value = "".join(tokens[last + 1 :]).removesuffix("$") in ("", r"\s*", r"\b", ".*")
    label = _TRAILING_SPACE.sub("", "".join(tokens[:first]))
    if any(each.isalpha() for each in _TOKEN.findall(re.sub(r"\(\?[a-zA-Z]+\)", "", label))):
        with suppress(re.error):  # the group lies inside another
            return re.compile(label, re.MULTILINE), ends_with_value
    return None, ends_with_value
