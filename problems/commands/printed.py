"""Decodes what a program prints, however much that is, and hands it on in blocks of lines."""

import codecs
import re
from abc import ABC, abstractmethod

from feasilab.problems.commands.values import Reading

BLOCK, OVERLAP = 1 << 20, 1 << 16
_LOOK_BACK = 300
# A byte that is no UTF-8 is read as Latin-1, where most code pages have their µ and their °.
_STRAY_BYTES = {0xDC00 + byte: byte for byte in range(128, 256)}


def encoding_of(start: bytes) -> str:
    """Any code page reads as UTF-8 here, since only its ASCII matters."""
    if start[:4] in (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE):
        return "utf-32-le" if start[0] else "utf-32-be"
    if start[:2] == codecs.BOM_UTF16_LE or (start[1:4:2] == b"\0\0" and all(start[:4:2])):
        return "utf-16-le"
    if start[:2] == codecs.BOM_UTF16_BE or (start[:4:2] == b"\0\0" and all(start[1:4:2])):
        return "utf-16-be"
    return "utf-8"


def decoded(data: bytes) -> str:
    """The whole of a short output, as a `Scanner` would see it."""
    return _cleaned(_decoder(data).decode(data, final=True))


def line_before(text: str, position: int) -> str:
    """What stands before a position on its line, or the end of that if it is long."""
    return text[max(position - _LOOK_BACK, 0) : position].rpartition("\n")[2]


class Scanner(ABC):
    """Is fed a stream in pieces, and holds no more than a block of it."""

    def __init__(self) -> None:
        self.found: dict[str, Reading] = {}
        self._decoder: codecs.IncrementalDecoder | None = None
        self._start = b""
        """The first bytes, until there are enough to show the encoding."""
        self._pieces: list[str] = []
        self._size = 0

    def feed(self, data: bytes) -> None:
        if self._decoder is None:
            data = self._start = self._start + data
            if len(data) < 4:
                return
            self._decoder, self._start = _decoder(data), b""
        self._pieces.append(self._decoder.decode(data))
        self._size += len(data)
        if self._size >= BLOCK:
            text = _cleaned("".join(self._pieces))
            # A line that is not over yet may end in half a number, so it waits for the next block.
            end = text.rfind("\n", -OVERLAP) + 1 or len(text) - OVERLAP // 2
            self.scan(text[:end])
            start = text.rfind("\n", max(end - 2 * OVERLAP, 0), max(end - OVERLAP, 0)) + 1
            self._pieces, self._size = [text[start or max(end - OVERLAP, 0) :]], 0

    def close(self) -> dict[str, Reading]:
        last = self._decoder.decode(b"", final=True) if self._decoder else decoded(self._start)
        self.scan(_cleaned("".join([*self._pieces, last])))
        return self.found

    @abstractmethod
    def scan(self, text: str) -> None:
        """Update `found` from a block, which begins with the end of the block before it."""


def _decoder(start: bytes) -> codecs.IncrementalDecoder:
    encoding = encoding_of(start)
    errors = "surrogateescape" if encoding == "utf-8" else "replace"
    return codecs.getincrementaldecoder(encoding)(errors)


def _cleaned(text: str) -> str:
    if not text.isascii():
        text = text.lstrip("\ufeff").replace("−", "-")
        text = text.translate(_STRAY_BYTES) if re.search("[\udc80-\udcff]", text) else text
    text = text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text
    return re.sub(r"\x1b\[[\d;]*[A-Za-z]", "", text) if "\x1b" in text else text
