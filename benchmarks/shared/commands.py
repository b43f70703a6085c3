"""Scratch folders, and the time and memory that a real command takes."""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

FEASILAB = str(Path(sys.executable).with_name("feasilab"))


class Cost(NamedTuple):
    seconds: float
    megabytes: float
    """The peak of the largest process."""
    stderr: str


@contextmanager
def scratch():
    with tempfile.TemporaryDirectory(prefix="feasilab-bench-") as folder:
        yield Path(folder)


def environment(home, **more):
    """This process's environment, with no database but the one in `home`."""
    # An installed copy has its bytecode, which the checkout must be free to write.
    own = ("FEASILAB_DB", "MLFLOW_TRACKING_URI", "PYTHONDONTWRITEBYTECODE")
    kept = {name: value for name, value in os.environ.items() if name not in own}
    return kept | {"FEASILAB_HOME": str(home)} | more


def timed(home, *arguments, program=(FEASILAB,), **variables):
    """Run a command to its end, which must be a success."""
    start = time.perf_counter()
    process = subprocess.Popen(
        [*program, *map(str, arguments)],
        env=environment(home, **variables),
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
    )
    with process:
        stderr = process.stderr.read()
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise RuntimeError(f"{arguments} ended with {process.returncode}:\n{stderr}")
    unit = 2**20 if sys.platform == "darwin" else 2**10
    return Cost(time.perf_counter() - start, usage.ru_maxrss / unit, stderr)
