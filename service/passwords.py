"""Keeps passwords out of messages, logs and stored text."""

import re

# Up to the last @ of the word, since people forget to escape an @ or a / in a password.
_IN_URL = re.compile(r"(://[^\s:/]*:)\S*@")
_IN_QUERY = re.compile(r"(?i)((?:password|token|secret)=)[^\s&]*")
_KEPT_AT_EACH_END = 10_000


def redact(text: str) -> str:
    """`text` with *** for the password of every URL in it."""
    return _IN_QUERY.sub(r"\1***", _IN_URL.sub(r"\1***@", text))


def storable(text: str) -> str:
    """`text` redacted, of a bounded length, and with nothing that PostgreSQL refuses."""
    if len(text) > 2 * _KEPT_AT_EACH_END:
        # Cut between words, so that no half of a URL escapes redaction.
        head, tail = text[:_KEPT_AT_EACH_END], text[-_KEPT_AT_EACH_END:]
        text = f"{head.rpartition(' ')[0]}\n[...]\n{tail.partition(' ')[2]}"
    return redact(text).replace("\0", "\\0").encode(errors="backslashreplace").decode()
