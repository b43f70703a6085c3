"""The one place where users' files become text, however they were saved."""

import codecs
import logging
import re
from pathlib import Path

from feasilab.problems.errors import InputError

MAX_BYTES = 1_000_000

# UTF-32's little-endian mark starts with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_DECLARATION = re.compile(rb"\A(?:#.*\n)?[ \t]*#.*?coding[:=][ \t]*([-\w.]+)")

log = logging.getLogger(__name__)


def read_text(path: str | Path, max_bytes: int = MAX_BYTES, encoding: str | None = None) -> str:
    """A file's text, with no byte-order mark and with "\\n" for every line ending.

    The encoding is that of the byte-order mark, else `encoding`, else that of a first-line
    `# coding:` comment, else UTF-8 or UTF-16. Failing those it is Windows-1252, with a warning.
    """
    try:
        with open(path, "rb") as file:
            data = file.read(max_bytes + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: {getattr(error, 'strerror', None) or error}.") from None
    if len(data) > max_bytes:
        raise InputError(f"{path}: the file is larger than the limit of {max_bytes:,} bytes.")

    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    encoding = marked or encoding or _detect(path, data)
    try:
        text = data.decode(encoding)
    except LookupError:
        raise InputError(f'{path}: unknown encoding "{encoding}".') from None
    except UnicodeDecodeError as error:
        raise InputError(
            f"{_place(path, error, encoding)} is not valid {encoding}. Save the file as UTF-8."
        ) from None
    if "\0" in text:
        raise InputError(f"{path}: this is not a text file. Save it as plain text, in UTF-8.")
    # Old DOS editors end a file with Ctrl-Z.
    return re.sub(r"\r+\n|\r", "\n", text.lstrip("\ufeff").rstrip("\x1a"))


def _detect(path: str | Path, data: bytes) -> str:
    if 0 in data[:2]:  # UTF-16 with no mark: half of an ASCII character is a zero
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError as error:
        if declared := _DECLARATION.match(data):
            return declared[1].decode()
        # A file that is in part UTF-8 is damaged, and a code page would garble the sound part.
        if b"\0" not in data and data.decode("utf-8", "ignore").isascii():
            log.warning(
                "%s is not UTF-8, so the file is read as Windows-1252. "
                "If it was saved in another code page, save it as UTF-8.",
                _place(path, error, "utf-8"),
            )
            return "cp1252"
    return "latin-1" if b"\0" in data else "utf-8"


def _place(path: str | Path, error: UnicodeDecodeError, encoding: str) -> str:
    line = error.object[: error.start].decode(encoding, "replace").count("\n") + 1
    return f"{path}, line {line}: byte 0x{error.object[error.start]:02X}"
