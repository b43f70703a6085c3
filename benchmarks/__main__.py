"""Run benchmarks, each in a process of its own so that none inherits another's memory or imports.

python -m benchmarks optimiser service             whole folders
python -m benchmarks peers throughput              some benchmarks
python -m benchmarks competitions -- cec2017       one, with arguments of its own
python -m benchmarks --tiny                        all, only to see that they work
"""

import argparse
import ast
import os
import subprocess
import sys
import time
from pathlib import Path

from benchmarks.shared.rows import NOT_MEASURED
from benchmarks.shared.size import TINY_VARIABLE

FOLDER = Path(__file__).parent
QUESTIONS = ("optimiser", "service", "quality", "reliability")


def find() -> dict[str, Path]:
    """Every benchmark by its name. A file that a tiny run of all would not cover is refused."""
    found = {}
    for file in sorted(FOLDER.rglob("*.py")):
        place = file.parent.relative_to(FOLDER).as_posix()
        if place == "shared" or file.stem in ("__init__", "__main__"):
            continue
        if place not in QUESTIONS:
            sys.exit(f"{file} would never run. Move it to one of {', '.join(QUESTIONS)} or shared.")
        if not _has_tiny_size(file):
            sys.exit(f"{file} has no tiny size. Give it one with benchmarks.shared.size.sized.")
        if file.stem in (*found, *QUESTIONS):
            sys.exit(f'{file}: the name "{file.stem}" is taken.')
        found[file.stem] = file
    return dict(sorted(found.items(), key=lambda pair: QUESTIONS.index(pair[1].parent.name)))


def _has_tiny_size(file: Path) -> bool:
    calls = (node for node in ast.walk(ast.parse(file.read_bytes())) if isinstance(node, ast.Call))
    return any(ast.unparse(call.func) == "sized" for call in calls)


def run(file: Path, arguments: list[str], tiny: bool) -> tuple[bool, list[str]]:
    """Pass its output on. Returns whether it worked, and the rows that it could not measure."""
    module = f"benchmarks.{file.parent.name}.{file.stem}"
    with subprocess.Popen(
        [sys.executable, "-u", "-m", module, *arguments],
        cwd=FOLDER.parent,
        env=os.environ | {TINY_VARIABLE: "1" if tiny else ""},
        stdout=subprocess.PIPE,
        text=True,
    ) as process:
        lines = []
        for line in process.stdout or ():
            print(line, end="", flush=True)
            lines.append(line.strip())
    return process.returncode == 0 and any(lines), [each for each in lines if NOT_MEASURED in each]


def main(given: list[str]) -> None:
    known = find()
    listed = (
        f"{question}: {' '.join(name for name in known if known[name].parent.name == question)}"
        for question in QUESTIONS
    )
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks",
        description=__doc__,
        epilog="\n".join(listed),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("names", nargs="*", metavar="NAME", help="a benchmark, or a folder of them")
    parser.add_argument("--tiny", action="store_true", help="at sizes whose figures mean nothing")
    end = [*given, "--"].index("--")
    asked, own_arguments = parser.parse_intermixed_args(given[:end]), given[end + 1 :]
    if unknown := [name for name in asked.names if name not in (*known, *QUESTIONS)]:
        parser.error(f"there is no benchmark {', '.join(unknown)}. There are:\n{parser.epilog}")
    if not (asked.names or asked.tiny):
        parser.error(f"all of them would take hours, so name some:\n{parser.epilog}")
    wanted = set(asked.names or QUESTIONS)
    chosen = {name: file for name, file in known.items() if wanted & {name, file.parent.name}}
    if own_arguments and len(chosen) > 1:
        parser.error("what follows -- goes to one benchmark, so name just one.")

    broken, gaps = [], []
    for name, file in chosen.items():
        print(f"\n## {name}{', tiny: its figures mean nothing' * asked.tiny}\n", flush=True)
        began = time.monotonic()
        worked, unmeasured = run(file, own_arguments, asked.tiny)
        print(f"\n{name} {'took' if worked else 'BROKE after'} {time.monotonic() - began:.0f} s.")
        broken += [name] * (not worked)
        gaps += [f"WARNING: {name}: {each}" for each in unmeasured]
    sys.stdout.flush()
    for gap in gaps:
        print(gap, file=sys.stderr)
    if broken:
        sys.exit(f"These benchmarks failed, or printed nothing: {', '.join(broken)}.")


if __name__ == "__main__":
    main(sys.argv[1:])
