"""Where a program ran. The best point's folder is kept, and one for each kind of failure."""

import shutil
import tempfile
from collections.abc import Sequence
from pathlib import Path

from feasilab.problems.commands.reach import VARIABLES_FILE
from feasilab.problems.failures import failure_kind

KEPT_FAILURES = 10
"""Kinds of failure, in each run. Our own choice."""
COMMAND_FILE, REASON_FILE = "command.txt", "reason.txt"
LOGS = ("stdout.txt", "stderr.txt")


class Folders:
    """Of one run. With no `home`, none is kept. A point goes by the text of its variables' file."""

    def __init__(self, home: Path | None = None) -> None:
        self._home = home
        self._left: dict[str, Path] = {}
        for each in home.glob("point-*") if home else ():
            # An attempt that was broken off may have left the folder of what is now the best point.
            variables = _text(each / VARIABLES_FILE)
            if (each / COMMAND_FILE).exists() and variables not in self._left:
                self._left[variables] = each
            else:
                shutil.rmtree(each, ignore_errors=True)
        self._failures = {
            failure_kind(_text(each / REASON_FILE).strip()) or each.name: each
            for each in (home.glob("failure-*") if home else ())
        }

    def new(self) -> Path:
        if self._home is None:
            return Path(tempfile.mkdtemp(prefix="feasilab-"))
        self._home.mkdir(parents=True, exist_ok=True)
        return Path(tempfile.mkdtemp(prefix="point-", dir=self._home))

    def of_best(self, variables: str) -> Path | None:
        best = self._home and self._home / "best"
        return best if best and _text(best / VARIABLES_FILE) == variables else None

    def tidy(self, variables: str, given: str | None, failure: str | None, is_best: bool) -> None:
        """Keep or remove a point's folder. A point that came from the journal has none `given`."""
        left = self._left.pop(variables, None)
        if left and given:
            shutil.rmtree(left, ignore_errors=True)
        if (folder := Path(given) if given else left) is None or not folder.exists():
            return
        if self._home and failure:
            self._keep_failure(self._home, folder, failure)
        elif self._home and is_best:
            shutil.rmtree(self._home / "best", ignore_errors=True)
            folder.rename(self._home / "best")
        shutil.rmtree(folder, ignore_errors=True)

    def give_up(self, given: Sequence[str | None], reason: str) -> Path | None:
        """At the end of a run of failures. Returns a folder that shows the last one's `reason`."""
        *others, last = given
        # A point has no folder if it came from the journal, or has been tidied.
        own = Path(last) if last and Path(last).exists() else None
        if self._home and own:
            self._keep_failure(self._home, own, reason)
        # With a home, these include the calls that were made ahead, or are still under way.
        for each in self._home.glob("point-*") if self._home else filter(None, others):
            shutil.rmtree(each, ignore_errors=True)
        return self._failures.get(failure_kind(reason)) if self._home else own

    def _keep_failure(self, home: Path, folder: Path, reason: str) -> None:
        if failure_kind(reason) not in self._failures and len(self._failures) < KEPT_FAILURES:
            places = (home / f"failure-{k + 1}" for k in range(KEPT_FAILURES))
            if target := next((each for each in places if not each.exists()), None):
                (folder / REASON_FILE).write_text(f"{reason}\n", "utf-8")
                self._failures[failure_kind(reason)] = folder.rename(target)


def transcript(folder: Path, lines: int = 12) -> str:
    """The command that ran in a folder, and the end of what it printed."""
    parts = []
    for name in (COMMAND_FILE, *LOGS):
        if (folder / name).is_file():
            with (folder / name).open("rb") as file:
                file.seek(max((folder / name).stat().st_size - 4000, 0))
                last = file.read().decode(errors="replace").strip().splitlines()[-lines:]
            shown = ["".join(c if c.isprintable() else " " for c in line[:300]) for line in last]
            title = name.removesuffix(".txt")
            if name in LOGS:
                parts += [f"  end of {title}:", *(f"    {line}".rstrip() for line in shown)]
            else:
                parts.append(f"  {title}: {' '.join(shown)}")
    return "\n".join(parts)


def _text(file: Path) -> str:
    try:
        return file.read_text("utf-8")
    except (OSError, ValueError):
        return ""
