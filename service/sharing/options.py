"""What `pack` offers. This module is light enough for `--help`."""

from enum import StrEnum


class Code(StrEnum):
    """Which plugins go into a pack."""

    checked = "checked"
    """Those in which no password is seen."""
    all = "all"
    none = "none"
