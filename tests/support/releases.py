"""The code of earlier releases, taken from git and kept under build/ with its compiled kernels."""

import sqlite3
import subprocess
import tempfile
from contextlib import closing, suppress
from pathlib import Path

import psycopg

ROOT = Path(__file__).resolve().parents[2]
RELEASED = ROOT / "tests" / "migrations" / "released"
COMMITS = {"0.1.0": "840fe42", "0.2.0": "a213ecb", "0.3.0": "74e0eef"}
LATEST = [*COMMITS][-1]
SOURCES = ("algorithms", "migrations", "problems", "service")


class MissingRelease(Exception):
    """This copy of the project has no history, or too little of it."""


def file_of(version: str, path: str) -> bytes:
    return _git(version, "show", f"{COMMITS[version]}:{path}")


def folder_of(version: str) -> Path:
    """It holds the package `feasilab` as it was released."""
    folder = ROOT / "build" / f"release-{COMMITS[version]}"
    if not folder.exists():
        archive = _git(version, "archive", COMMITS[version], *SOURCES)
        folder.parent.mkdir(exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder.parent) as draft:
            package = Path(draft, "release", "feasilab")
            package.mkdir(parents=True)
            subprocess.run(["tar", "-x"], input=archive, cwd=package, check=True)
            (package / "__init__.py").touch()
            with suppress(OSError):  # another process has unpacked it meanwhile
                package.parent.rename(folder)
    return folder


def variables_for(version: str) -> dict[str, str]:
    """Under these, this environment's Python and its `feasilab` command run that release."""
    return {"PYTHONPATH": str(folder_of(version))}


def restore(version: str, url: str) -> None:
    """Fill an empty database with what that release wrote."""
    kind = url.partition(":")[0]
    script = (RELEASED / f"{version}-{kind}.sql").read_text()
    if kind == "sqlite":
        with closing(sqlite3.connect(url.removeprefix("sqlite:///"))) as file:
            file.executescript(script)
    else:
        with psycopg.connect(url) as connection:
            connection.execute(script)


def _git(version: str, *arguments: str) -> bytes:
    try:
        return subprocess.check_output(["git", *arguments], cwd=ROOT, stderr=subprocess.PIPE)
    except (OSError, subprocess.CalledProcessError):
        raise MissingRelease(
            f"git cannot give release {version}, commit {COMMITS[version]}. "
            "Use a clone with the whole history: git fetch --unshallow"
        ) from None
