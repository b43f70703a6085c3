"""The files that a program is given. Their digest is part of the problem's identity."""

import hashlib
import os
import shutil
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from feasilab.problems.errors import EvaluationError, InputError


def inside(name: str) -> str:
    """Where a file lands in an evaluation's folder. One from outside the study's keeps its name."""
    path = PurePosixPath(os.path.normpath(name))
    return path.name if path.is_absolute() or ".." in path.parts else str(path)


@dataclass
class Copied:
    source: Path
    target: str
    digest: str
    stamp: tuple[int, int]

    def check_unchanged(self) -> None:
        if (stamp := _stamp(self.source)) != self.stamp and _digest(self.source) != self.digest:
            raise EvaluationError(
                f"{self.source} has changed since the run was queued. Put it back and retry, "
                "or queue the study again."
            )
        self.stamp = stamp

    def copy_to(self, folder: Path) -> None:
        try:
            self.check_unchanged()
            shutil.copy(self.source, make_room(folder, self.target))
        except OSError as error:
            raise EvaluationError(f"cannot copy {self.source}: {error.strerror}.") from None


def copies(base: Path, name: str) -> list[Copied]:
    """A file, or all the files in a folder."""
    source, target = base / Path(name).expanduser(), inside(name)
    if target in ("", "."):
        raise InputError("name the files or their folders one by one.")
    try:
        found = (
            sorted(each for each in source.rglob("*") if each.is_file())
            if source.is_dir()
            else [source]
        )
        return [
            Copied(each, str(Path(target, each.relative_to(source))), _digest(each), _stamp(each))
            for each in found
            if "__pycache__" not in each.parts
        ]
    except OSError as error:
        raise InputError(f"{source}: {error.strerror}.") from None


def make_room(folder: Path, name: str) -> Path:
    if "/" in name:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
    return folder / name


def _digest(file: Path) -> str:
    with file.open("rb") as opened:
        return hashlib.file_digest(opened, "sha256").hexdigest()


def _stamp(file: Path) -> tuple[int, int]:
    status = file.stat()
    return status.st_size, status.st_mtime_ns
