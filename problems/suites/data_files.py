"""The organisers' data files, which have no licence and so are not shipped."""

import hashlib
import os
import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from feasilab.problems.errors import InputError


class MissingData(InputError):
    """A suite's file is not on this machine as its organisers published it."""

    def __init__(self, message: str, suite: str = "") -> None:
        super().__init__(message)
        self.suite = suite


@dataclass(frozen=True)
class Source:
    """An archive in a repository on GitHub, and the SHA-256 of each file that we take from it."""

    repository: str
    commit: str
    archive: str
    digests: dict[str, str]

    def holds(self, name: str, content: bytes) -> bool:
        return hashlib.sha256(content).hexdigest() == self.digests[name]


@cache
def sources() -> dict[str, Source]:
    tables = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
    return {suite: Source(**table) for suite, table in tables.items()}


def data_folder() -> Path:
    """FEASILAB_DATA, or one folder for all of a user's studies."""
    if named := os.environ.get("FEASILAB_DATA"):
        return Path(named).expanduser().absolute()
    return Path(os.environ.get("XDG_DATA_HOME") or "~/.local/share").expanduser() / "feasilab"


def read(suite: str, name: str) -> bytes:
    """A file's content. Other figures would make another problem, so the digest must agree."""
    path = data_folder() / suite / name
    try:
        content = path.read_bytes()
        if sources()[suite].holds(name, content):
            return content
        fault = "differs from the organisers' file"
    except FileNotFoundError:
        fault = "is missing"
    except OSError as error:
        fault = f"cannot be read ({error.strerror})"
    raise MissingData(
        f"{path} {fault}. Run `feasilab data` to fetch it, or set FEASILAB_DATA to a folder "
        f"that holds {suite}/.",
        suite,
    )
