"""The line on which each key of a TOML document stands, which `tomllib` does not say."""

import re
import tomllib
from collections import Counter
from collections.abc import Iterator
from typing import Any

from feasilab.problems.keys import key_path

# A string that is never closed ends with its line or with the text. Otherwise each quotation mark
# in it would begin another search for an end, at a cost that grows with the square of its length.
STRING = "|".join(
    (
        r'"{3}(?:\\.|[^\\])*?(?:"{3,5}|\\?\Z)',
        r"'{3}.*?(?:'{3,5}|\Z)",
        r'"(?:\\.|[^"\\\n])*"?',
        r"'[^'\n]*'?",
    )
)
COMMENT = r"#[^\n]*"
_TOKEN = re.compile(rf"{STRING}|{COMMENT}|[][{{}}=,\n]|[^][{{}}=,\s#\"']+", re.DOTALL)
# Each key and item under a path repeats it, so a long one would fill the memory.
LONGEST_PATH = 1000


class LongPath(Exception):
    """A key, with those of the tables around it, is longer than `LONGEST_PATH`."""

    def __init__(self, line: int) -> None:
        self.line = line


def key_lines(text: str) -> dict[str, int]:
    """For valid TOML, the first line of each path, such as ".problem.beam.subject_to[1]"."""
    return _Scanner(text).document()


def _tokens(text: str) -> Iterator[tuple[str, int]]:
    line = 1
    for token in _TOKEN.findall(text):
        if not token.startswith("#"):
            yield token, line
        line += token.count("\n")


class _Scanner:
    def __init__(self, text: str) -> None:
        self._tokens = _tokens(text)
        self._next, self._line = "\n", 1
        self._lines: dict[str, int] = {}
        self._repeats: Counter[str] = Counter()

    def document(self) -> dict[str, int]:
        table = ""
        while self._more():
            if self._next == "[":
                table = self._heading()
            else:
                self._value(self._key(table))
        return self._lines

    def _heading(self) -> str:
        self._take()
        repeated = self._next == "["
        if repeated:
            self._take()
        path = self._key("")
        if repeated:
            self._take()
            self._repeats[path] += 1
            path += key_path(self._repeats[path] - 1)
            self._lines[path] = self._line
        return path

    def _key(self, path: str) -> str:
        """Read a dotted key, and the sign that ends it."""
        line, typed = self._line, ""
        while (token := self._take()) not in ("=", "]", ""):
            typed += token
        nested: Any = tomllib.loads(f"{typed} = 0")
        while nested:
            [(key, nested)] = nested.items()
            path += key_path(key)
            self._note(path, line)
        return path

    def _value(self, path: str) -> None:
        self._note(path, self._line)
        opening, count = self._take(), 0
        if opening not in ("[", "{"):
            while self._next not in (",", "]", "}", "\n", ""):
                self._take()
            return
        while self._more() and self._next not in ("]", "}"):
            self._value(path + key_path(count) if opening == "[" else self._key(path))
            count += 1
        self._take()

    def _note(self, path: str, line: int) -> None:
        if len(path) > LONGEST_PATH:
            raise LongPath(line)
        self._lines.setdefault(path, line)

    def _more(self) -> bool:
        while self._next in ("\n", ","):
            self._take()
        return bool(self._next)

    def _take(self) -> str:
        token = self._next
        self._next, self._line = next(self._tokens, ("", self._line))
        return token
