"""The runner of the benchmarks, on made-up ones. `make bench-tiny` runs the real ones."""

import shutil
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

import pytest

from support.releases import ROOT

SIZED = "from benchmarks.shared.size import sized\nprint(sized('at full size', 'at tiny size'))\n"
Runner = Callable[..., "subprocess.CompletedProcess[str]"]


@pytest.fixture
def run(tmp_path: Path) -> Runner:
    def run(files: dict[str, str], *arguments: str) -> "subprocess.CompletedProcess[str]":
        real = ("__init__.py", "__main__.py", "shared/rows.py", "shared/size.py")
        for name in (*real, *files):
            (file := tmp_path / "benchmarks" / name).parent.mkdir(parents=True, exist_ok=True)
            if name in files:
                file.write_text(files[name])
            else:
                shutil.copy(ROOT / "benchmarks" / name, file)
        command = [sys.executable, "-m", "benchmarks", *arguments]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)

    return run


def test_a_new_benchmark_is_found_and_gets_its_size_and_arguments(run: Runner) -> None:
    files = {"quality/new.py": SIZED + "import sys; print(sys.argv[1:])"}
    assert "at tiny size\n[]" in run(files, "--tiny").stdout
    assert "at full size\n['--seeds', '3']" in run(files, "new", "--", "--seeds", "3").stdout


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("service/new.py", SIZED + "1 / 0", "failed, or printed nothing: new"),
        ("service/new.py", "def main(): sized(2, 1)", "failed, or printed nothing: new"),
        ("service/new.py", "print('always at full size')", "has no tiny size"),
        ("new.py", SIZED, "would never run"),
        ("other/new.py", SIZED, "would never run"),
    ],
)
def test_one_that_breaks_or_is_not_covered_fails_the_run(
    run: Runner, name: str, text: str, cause: str
) -> None:
    done = run({name: text}, "--tiny")
    assert done.returncode == 1 and cause in done.stderr


def test_a_miss_is_not_judged_and_a_gap_is_repeated_at_the_end(run: Runner) -> None:
    text = SIZED + (
        "from benchmarks.shared.rows import *\n"
        "print_rows([Row('slow', '9 s', '1 s', False), not_measured('old', OSError('no git'))])"
    )
    done = run({"service/new.py": text}, "--tiny")
    assert done.returncode == 0 and "MISSED" not in done.stdout
    assert "WARNING: new: | old | NOT MEASURED: no git" in done.stderr
