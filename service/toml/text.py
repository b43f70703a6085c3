"""TOML as people type it."""

import re
import tomllib
import unicodedata
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from feasilab.problems.errors import InputError
from feasilab.service.text_files import read_text
from feasilab.service.toml.lines import COMMENT, LONGEST_PATH, STRING, LongPath, key_lines

# The time that `tomllib` takes over a dotted key grows with the square of its parts.
MOST_KEY_PARTS = 32

# Strings and comments are matched only so that nothing inside them is mended.
_PIECE = re.compile(
    rf"(?P<kept>{STRING}|{COMMENT})"
    r"|[“„‘](?P<curly>[^“”‘’\"\\\n]*)[”“’]"
    r"|(?P<word>\w[\w\u0300-\u036f-]*)"
    r"|(?P<minus>[−–])"
    r"|(?P<space>[^\S\n\t ]|[\u200b\ufeff]|^```\w*)",
    re.DOTALL | re.MULTILINE,
)
_LAYOUT = re.compile(rf"{STRING}|{COMMENT}|[{{}}\n]|,(?=(?:\s|{COMMENT}\n)*+}})", re.DOTALL)
_STRING_OR_COMMENT = re.compile(f"{STRING}|{COMMENT}", re.DOTALL)
_LONG_KEY = re.compile(rf"(?:\.[ \t]*+[\w-]++[ \t]*+){{{MOST_KEY_PARTS}}}")
_POSITION = re.compile(r"(.*) \(at (?:line (\d+), column \d+|end of document)\)", re.DOTALL)


@dataclass(frozen=True)
class Document:
    file: str
    data: dict[str, Any]
    text: str
    lines: dict[str, int]

    def place(self, path: str) -> str:
        """Such as "study.toml, line 4: seeds", for the path ".seeds"."""
        known = path
        while known and known not in self.lines:
            known = known[: max(known.rfind("."), known.rfind("["), 0)]
        line = f", line {self.lines[known]}" if known else ""
        return f"{self.file}{line}: {path.removeprefix('.')}"

    def typed(self, path: str) -> str:
        """The line on which a key stands."""
        return self.text.split("\n")[self.lines[path] - 1]


def read_toml(path: str | Path) -> Document:
    """Beyond TOML 1.0, this takes Greek keys without quotes, a word processor's quotes, dashes
    and spaces, a Markdown code fence, and a table in braces that runs over several lines.
    """
    text = unicodedata.normalize("NFC", read_text(path))
    mended = _PIECE.sub(_mend, text)
    _refuse_long_keys(path, mended)
    try:
        return Document(str(path), tomllib.loads(_join_tables(mended)), text, key_lines(mended))
    except tomllib.TOMLDecodeError as error:
        raise InputError(_explain(path, text, str(error))) from None
    except LongPath as error:
        raise InputError(
            f"{path}, line {error.line}: a key is too long or nested too deeply. With the names of "
            f"its tables, it may have {LONGEST_PATH:,} characters."
        ) from None
    except RecursionError:
        raise InputError(f"{path}: lists or tables are nested too deeply.") from None
    except ValueError:
        raise InputError(f"{path}: a number has too many digits.") from None


def _refuse_long_keys(path: str | Path, text: str) -> None:
    bare = _STRING_OR_COMMENT.sub(lambda found: "_" + "\n" * found[0].count("\n"), text)
    if found := _LONG_KEY.search(bare):
        line = bare.count("\n", 0, found.start()) + 1
        raise InputError(f"{path}, line {line}: a dotted key has more than {MOST_KEY_PARTS} parts.")


def _mend(piece: re.Match[str]) -> str:
    match piece.lastgroup:
        case "curly":
            return f'"{piece["curly"]}"'
        case "word" if not piece[0].isascii():
            return f'"{piece[0]}"'
        case "minus":
            return "-"
        case "space":
            return " "
    return piece[0]


def _join_tables(text: str) -> str:
    """Put each table in braces on its first line. All that follows keeps its line number."""
    depth = breaks = 0

    def join(piece: re.Match[str]) -> str:
        nonlocal depth, breaks
        token = piece[0]
        if depth > 0 and token[0] in "\n#,":
            breaks += token == "\n"
            return " "
        depth += (token == "{") - (token == "}")
        if depth == 0:
            token, breaks = token + "\n" * breaks, 0
        return token

    return _LAYOUT.sub(join, text)


def _explain(path: str | Path, text: str, message: str) -> str:
    parts = _POSITION.fullmatch(message)
    if parts is None:
        return f"{path}: {message}"
    number = int(parts[2] or text.rstrip().count("\n") + 1)
    line = text.split("\n")[number - 1].strip()
    cause = parts[1][0].lower() + parts[1][1:]
    return f"{path}, line {number}: {cause} in: {line[:100]}{_advice(line, cause)}"


def _advice(line: str, cause: str) -> str:
    if re.search("overwrite|twice|duplicate", cause):
        return "\nEach key and each [table] may stand only once."
    if "inline table" in cause:
        return "\nBetween { and }, put a comma after each entry, and formulas in quotes."
    if "array" in cause:
        return "\nBetween [ and ], here or above, put a comma after each item, and text in quotes."
    if "table declaration" in cause:
        return '\nA name with + or a space needs quotes, as in [method."de+apm"].'
    if "'\\'" in cause:
        return "\nText that holds a backslash needs 'single quotes'."
    if cause.startswith(("invalid value", "expected newline")):
        return '\nPut text, ranges and formulas in quotes, as in "1..25". Write 0.5, 5e4 and true.'
    return ""
