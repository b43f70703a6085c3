"""Keeps passwords out of messages, logs and stored text."""

import re

# Up to the last @ of the word, since people forget to escape an @ or a / in a password.
_IN_URL = re.compile(r"(://[^\s:/]*:)\S*@")
_IN_QUERY = re.compile(r"(?i)((?:password|token|secret)=)[^\s&]*")


def redact(text: str) -> str:
    """`text` with *** for the password of every URL in it."""
    return _IN_QUERY.sub(r"\1***", _IN_URL.sub(r"\1***@", text))
