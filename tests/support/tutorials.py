"""Runs the commands of a page of the docs, as a reader would type them."""

import os
import re
import shutil
import subprocess
from pathlib import Path

from support.commands import FEASILAB, Command

ROOT = Path(__file__).parents[2]


def blocks(page, language="sh"):
    """The page's code in that language. A block opened as ```sh interactive is left out."""
    text = (ROOT / "docs" / page).read_text()
    return re.findall(rf"^```{language}\n(.*?)^```$", text, re.MULTILINE | re.DOTALL)


def follow(page, folder):
    """Run all its `sh` blocks in one shell, beside a copy of examples/. Returns what they print."""
    return in_shell("".join(blocks(page)), folder)


def in_shell(commands, folder):
    shutil.copytree(ROOT / "examples", Path(folder, "examples"))
    environment = Command(folder).environment
    environment["PATH"] = f"{Path(FEASILAB).parent}{os.pathsep}{environment['PATH']}"
    done = subprocess.run(
        ["bash", "-exc", commands],
        cwd=folder,
        env=environment,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    assert done.returncode == 0, done.stdout
    return done.stdout
