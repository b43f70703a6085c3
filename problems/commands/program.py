"""A program with its files, as an evaluator: one call for each point, in a fresh folder."""

import json
import math
import re
import shlex
import shutil
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from feasilab.problems.arrays import Matrix, Vector
from feasilab.problems.commands.call import CANNOT_START, call
from feasilab.problems.commands.guard import Guard
from feasilab.problems.commands.inputs import Copied, make_room
from feasilab.problems.commands.printed import BLOCK, Assignments, Patterns, Reading, Scanner
from feasilab.problems.commands.templates import Filling, Template, TemplateFile
from feasilab.problems.errors import EvaluationError, Hopeless
from feasilab.problems.evaluators.base import Evaluation, Evaluator, Traits, Values, stacked
from feasilab.problems.formulas.mathematics import Mathematics
from feasilab.problems.variables.box import Box

KEPT_FAILURES = 3
# A run stops once its first points have all failed alike. A program that speaks of an output is
# at least the right one, and may only have met bad designs, so it gets more. Both are our choice.
PATIENCE, LONG_PATIENCE = 10, 50
_ABSENT = "is missing"
_LOGS = ("stdout.txt", "stderr.txt")


@dataclass(frozen=True)
class Output:
    file: str | None = None
    """None for stdout."""
    pattern: re.Pattern[str] | None = None
    """None for `name = number`, or JSON."""


@dataclass(frozen=True)
class Recipe:
    arguments: Sequence[Template]
    templates: Mapping[str, tuple[TemplateFile, int]]
    """By name in the folder, each with its permissions."""
    files: Sequence[Copied]
    outputs: Mapping[str, Output]
    timeout: float | None


def filling(box: Box, mathematics: Mathematics, x: Vector, terms: Sequence[str]) -> Filling:
    """Whole variables as integers, since a program may not read 3.0 as one."""
    values: dict[str, float | int | str] = {**box.named(x)}
    for j in box.whole:
        values[box.variables[j]] = round(x[j])
    known = mathematics.terms(x, constants=True) if terms else {}
    return values | {name: known[name] for name in terms}


class Program(Evaluator):
    traits = Traits(
        pointwise=True, costly=True, has_outputs=True, external=True, keeps_folders=True
    )

    def __init__(self, name: str, recipe: Recipe, mathematics: Mathematics, box: Box) -> None:
        self.counts = mathematics.evaluator.counts
        self.outputs = tuple(recipe.outputs)
        self._name, self._recipe, self._mathematics, self._box = name, recipe, mathematics, box
        used = [*recipe.arguments, *(template for template, _ in recipe.templates.values())]
        self._terms = sorted({name for each in used for name in each.names} - set(box.variables))
        self._home: Path | None = None
        self._left: dict[str, Path] = {}
        self._guards: set[Guard] = set()

    def batch(self, points: Matrix) -> Values:
        found = self.each(points)
        for x, point in zip(points, found, strict=True):
            self.tidy(x, point, False)
        return stacked(found, self.counts or (0, 0))

    def each(self, points: Matrix, with_objective: bool = True) -> list[Evaluation]:
        try:
            return [self._evaluate(x) for x in points]
        except OSError as error:
            raise EvaluationError(
                f'problem "{self._name}": cannot use {error.filename}: {error.strerror}.'
            ) from None

    def outputs_at(self, x: Vector) -> Vector:
        (point,) = self.each(x[None])
        self.tidy(x, point, False)
        return point.outputs

    def from_outputs(self, inputs: Matrix) -> Values:
        return self._mathematics.evaluator.batch(inputs)

    def work_in(self, folder: Path | None) -> None:
        self._home = folder
        self._left = {}
        for each in folder.glob("point-*") if folder else ():
            # An attempt that was broken off may have left the folder of what is now the best point.
            if (each / "command.txt").exists() and _variables_in(each) not in self._left:
                self._left[_variables_in(each)] = each
            else:
                shutil.rmtree(each, ignore_errors=True)

    def folder_of_best(self, x: Vector) -> Path | None:
        best = self._home and self._home / "best"
        return best if best and _variables_in(best) == self._variables(x) else None

    def tidy(self, x: Vector, point: Evaluation, is_best: bool) -> None:
        left = self._left.pop(self._variables(x), None) if self._left else None
        if left and point.folder:
            shutil.rmtree(left, ignore_errors=True)
        if (folder := Path(point.folder) if point.folder else left) is None:
            return
        target = None
        if self._home and point.failure:
            places = (self._home / f"failure-{k + 1}" for k in range(KEPT_FAILURES))
            target = next((each for each in places if not each.exists()), None)
        elif self._home and is_best:
            target = self._home / "best"
            shutil.rmtree(target, ignore_errors=True)
        if target and folder.exists():
            folder.rename(target)
        else:
            shutil.rmtree(folder, ignore_errors=True)

    def interrupt(self) -> None:
        for guard in list(self._guards):
            guard.kill()

    def check_failures(self, first: Sequence[Evaluation], is_last: bool) -> None:
        # A failure that came from the journal has no folder to show.
        reason, folder = str(first[-1].failure), first[-1].folder
        if len({each.failure for each in first}) > 1 or folder is None:
            return
        is_unheard_of = reason.endswith(_ABSENT) or not reason.startswith("output")
        patience = (
            1 if reason.startswith(CANNOT_START) else PATIENCE if is_unheard_of else LONG_PATIENCE
        )
        if len(first) >= patience or (is_last and is_unheard_of):
            self._give_up(first, reason, Path(folder))

    def _give_up(self, first: Sequence[Evaluation], reason: str, folder: Path) -> None:
        if not folder.exists():  # the run is over, and its folders were tidied
            folder = self._home / "failure-1" if self._home else folder
        for point in first[:-1]:
            if point.folder:
                shutil.rmtree(point.folder, ignore_errors=True)
        points = "the first point" if len(first) == 1 else f"each of the first {len(first)} points"
        raise Hopeless(
            f'problem "{self._name}": {points} failed: {reason}. `feasilab evaluate` tries one.\n'
            f"  folder:  {folder}",
            transcript(folder),
        )

    def _evaluate(self, x: Vector) -> Evaluation:
        recipe, values = self._recipe, filling(self._box, self._mathematics, x, self._terms)
        if self._home:
            self._home.mkdir(parents=True, exist_ok=True)
        folder = Path(
            tempfile.mkdtemp(prefix="point-" if self._home else "feasilab-", dir=self._home)
        )
        for each in recipe.files:
            each.copy_to(folder)
        for name, (template, mode) in recipe.templates.items():
            make_room(folder, name).write_bytes(template.content(values))
            (folder / name).chmod(mode)
        (folder / "variables.json").write_text(self._variables(x))
        arguments = [each.filled(values) for each in recipe.arguments]
        readers = {
            file: self._readers(file) for file in {None, *(o.file for o in recipe.outputs.values())}
        }
        self._guards.add(guard := Guard())
        try:
            done = call(arguments, folder, recipe.timeout, guard, readers[None])
        finally:
            self._guards.remove(guard)
            guard.close()
        outputs, missing = self._read(folder, readers)
        logs = dict(zip(_LOGS, (done.stdout, done.stderr), strict=True))
        for name, content in (
            logs | {"command.txt": f"{shlex.join(arguments)}\n".encode()}
        ).items():
            if content and not (folder / name).exists():
                (folder / name).write_bytes(content)
        if failure := done.failure or missing:
            return Evaluation.failed(failure)._replace(outputs=outputs, folder=str(folder))
        f, g, h = self.from_outputs(np.concatenate((x, outputs))[None])
        return Evaluation(f[0], g[0], h[0], outputs, None, str(folder))

    def _variables(self, x: Vector) -> str:
        return json.dumps(filling(self._box, self._mathematics, x, ())) + "\n"

    def _readers(self, file: str | None) -> list[Scanner]:
        own = {
            name: each.pattern for name, each in self._recipe.outputs.items() if each.file == file
        }
        named = [name for name, pattern in own.items() if pattern is None]
        patterns = {name: pattern for name, pattern in own.items() if pattern}
        return [
            *([Assignments(named)] if named else []),
            *([Patterns(patterns)] if patterns else []),
        ]

    def _read(
        self, folder: Path, readers: dict[str | None, list[Scanner]]
    ) -> tuple[Vector, str | None]:
        """Each output, NaN where there is none; and what is wrong with the first such."""
        found: dict[str, Reading] = {}
        for file, own in readers.items():
            if file and (folder / file).is_file():
                with (folder / file).open("rb") as opened:
                    while data := opened.read(BLOCK):
                        for reader in own:
                            reader.feed(data)
            for reader in own:
                found |= reader.close()
                for name in (
                    reader.mentioned - found.keys() if isinstance(reader, Assignments) else ()
                ):
                    found[name] = "the program speaks of it, but gives no number"
        faults = []
        for name, output in self._recipe.outputs.items():
            value, place = found.get(name), f' of "{output.file}"' * bool(output.file)
            if value is None:  # these lead, so that a misspelt name is what every point reports
                faults.append((0, f'output "{name}"{place} {_ABSENT}'))
            elif isinstance(value, str) or math.isnan(value):
                faults.append(
                    (
                        1,
                        f'output "{name}"{place}: '
                        f"{value if isinstance(value, str) else 'it is NaN'}",
                    )
                )
        numbers = [
            value if isinstance(value := found.get(name), float) else math.nan
            for name in self.outputs
        ]
        return np.array(numbers), min(faults)[1] if faults else None


def _variables_in(folder: Path) -> str:
    try:
        return (folder / "variables.json").read_text()
    except (OSError, ValueError):
        return ""


def transcript(folder: Path, lines: int = 12) -> str:
    """The command that ran in a folder, and the end of what it printed."""
    parts = []
    for name in ("command.txt", *_LOGS):
        if (folder / name).is_file():
            with (folder / name).open("rb") as file:
                file.seek(max((folder / name).stat().st_size - 4000, 0))
                last = file.read().decode(errors="replace").strip().splitlines()[-lines:]
            shown = ["".join(c if c.isprintable() else " " for c in line[:300]) for line in last]
            title = name.removesuffix(".txt")
            if name in _LOGS:
                parts += [f"  end of {title}:", *(f"    {line}".rstrip() for line in shown)]
            else:
                parts.append(f"  {title}: {' '.join(shown)}")
    return "\n".join(parts)
