"""The rules by which a row changes a trial, repeats it, or contradicts it."""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

from feasilab.algorithms.campaigns.entries import Entry
from feasilab.algorithms.campaigns.trials import Trial, are_same, in_words, point_key, spelt
from feasilab.problems import Problem
from feasilab.problems.errors import InputError, unknown
from feasilab.problems.past.cells import Cells
from feasilab.problems.variables.box import Value

Given = TypeVar("Given", bound=Value)


@dataclass
class Receipt:
    """What one table did."""

    changed: dict[int, Trial] = field(default_factory=dict)
    corrected: set[int] = field(default_factory=set)
    repeated: set[int] = field(default_factory=set)
    """Trials whose results it gave as they were already known."""


class Telling:
    """Works on a copy of the trials, so that an error leaves them as they were."""

    def __init__(
        self, problem: Problem, needed: Collection[str], trials: Mapping[int, Trial], correct: bool
    ) -> None:
        """A trial is told once it has the `needed` values. With `correct`, a new result wins."""
        self._problem, self._needed, self._correct = problem, needed, correct
        self._trials = dict(trials)
        self._last_number = max(trials, default=0)
        self._last_turn = max((each.turn or 0 for each in trials.values()), default=0)
        self._receipt = Receipt()
        self._given: dict[int, str] = {}
        """Where in this table each trial got a result."""
        self._at: dict[tuple[str | None, ...], dict[int, None]] = defaultdict(dict)
        """The trials by their settings, present and past."""
        for trial in trials.values():
            self._index(trial)

    def tell(self, entries: Sequence[Entry], cells: Cells) -> Receipt:
        # Rows with a number go first, so that no row without one is given a number that they name.
        for entry in sorted(entries, key=lambda each: each.number is None):
            try:
                self._take(entry, cells.place(entry.row))
            except InputError as error:
                raise cells.error(entry.row, str(error)) from None
        self._receipt.repeated -= self._receipt.changed.keys()
        return self._receipt

    def settle(self) -> Receipt:
        """After an edit, a pending trial may have all the values that are still needed."""
        for trial in list(self._trials.values()):
            if (settled := self._settled(trial)) != trial:
                self._keep(settled)
        return self._receipt

    def _take(self, entry: Entry, place: str) -> None:
        if entry.number is None:
            self._check_is_whole(
                entry.settings, "A row without a trial's number needs all of them."
            )
            if known := self._equal_to(entry):
                self._receipt.repeated |= {known.number} if entry.has_result else set()
                return
            trial = self._meant_by(entry) or Trial(number=self._last_number + 1, settings={})
        elif entry.number in self._trials:
            trial = self._trials[entry.number]
        else:
            issued = (
                f"The last one is {self._last_number}" if self._trials else "None was asked for"
            )
            raise InputError(
                f"there is no trial {entry.number}. {issued}. For an evaluation of your own "
                "choosing, leave the number out."
            )
        self._check_settings(trial, entry.settings)
        merged = self._merged(trial, entry)
        if merged != trial:
            self._keep(merged)
        elif entry.has_result:
            self._receipt.repeated.add(trial.number)
        if entry.has_result:
            self._given.setdefault(trial.number, place)

    def _merged(self, trial: Trial, entry: Entry) -> Trial:
        if not entry.has_result and self._is_as_proposed(trial, entry):
            # An old copy of the sheet must not undo a setting that was changed since.
            fresh = {k: v for k, v in entry.settings.items() if k not in (trial.proposed or {})}
            entry = replace(entry, settings=fresh)
        clash = _clash(trial, entry)
        if clash and trial.number in self._given:
            raise InputError(f"trial {trial.number} {clash}. See {self._given[trial.number]}.")
        if clash and not self._correct:
            raise InputError(
                f"trial {trial.number} {clash}. To replace what was told before, add --correct "
                "(in Python, correct=True)."
            )
        merged = replace(
            trial,
            settings=_updated(trial.settings, entry.settings),
            values=_updated({} if clash and entry.ending else trial.values, entry.values),
        )
        if entry.ending:
            merged = replace(merged, status=entry.ending)
        elif trial.status != "told" and entry.values and (clash or merged.values != trial.values):
            merged = replace(merged, status="pending")
        # A failure's note is its reason, which goes with it.
        is_mended = trial.status == "failed" != merged.status
        merged = replace(merged, note=entry.note or (None if is_mended else trial.note))
        if entry.values and not (trial.is_spent or entry.ending):
            self._check_is_whole(merged.settings, f"Trial {trial.number} is older than that.")
        merged = self._settled(merged)
        is_vouched = self._correct and bool(entry.has_result or entry.settings)
        if merged.is_spent and (is_vouched or not trial.is_spent):
            own = {k: v for k, v in merged.settings.items() if k in self._problem.variables}
            is_same_model = own == merged.settings and merged.revision == self._problem.revision
            clash = clash or ("is of another model" if trial.is_spent and not is_same_model else "")
            merged = replace(merged, settings=own, revision=self._problem.revision)
        if clash:
            self._receipt.corrected.add(trial.number)
            merged = replace(merged, replaced=(*trial.replaced, replace(trial, replaced=())))
        return merged

    def _settled(self, trial: Trial) -> Trial:
        is_whole = trial.values and all(name in trial.values for name in self._needed)
        if trial.status == "pending" and is_whole:
            trial = replace(trial, status="told", revision=self._problem.revision)
        if trial.is_spent == (trial.turn is not None):
            return trial
        self._last_turn += 1
        return replace(trial, turn=self._last_turn if trial.is_spent else None)

    def _keep(self, trial: Trial) -> None:
        self._trials[trial.number] = self._receipt.changed[trial.number] = trial
        self._last_number = max(self._last_number, trial.number)
        self._index(trial)

    def _index(self, trial: Trial) -> None:
        for each in (trial, *trial.replaced):
            self._at[point_key(each.settings, self._problem.variables)][trial.number] = None

    def _with_its_settings(self, entry: Entry) -> list[Trial]:
        numbers = self._at.get(point_key(entry.settings, self._problem.variables), ())
        return [self._trials[number] for number in numbers]

    def _equal_to(self, entry: Entry) -> Trial | None:
        """A result that was corrected counts too, or telling its sheet again would revive it."""
        for trial in self._with_its_settings(entry):
            for each in (trial, *trial.replaced):
                has_all = entry.values.keys() <= each.values.keys()
                is_same = not (_differing(each.settings, entry.settings) or _clash(each, entry))
                if has_all and is_same and entry.ending in (None, each.status):
                    return trial
        return None

    def _meant_by(self, entry: Entry) -> Trial | None:
        """The trial with these settings that a row without a number adds to, if there is one."""
        found = self._with_its_settings(entry)
        found = [each for each in found if not _differing(each.settings, entry.settings)]
        for trial in found:
            if trial.status != "abandoned" and not _clash(trial, entry):
                return trial
        if self._correct and len(found) > 1:
            raise InputError(
                "several trials have these settings. Give the number of the one meant."
            )
        return found[0] if self._correct and found else None

    def _is_as_proposed(self, trial: Trial, entry: Entry) -> bool:
        proposed = trial.proposed or {}
        shared = [name for name in self._problem.variables if name in proposed]
        return bool(shared) and all(are_same(entry.settings.get(k), proposed[k]) for k in shared)

    def _check_is_whole(self, settings: Mapping[str, Value], reason: str) -> None:
        if lacking := [name for name in self._problem.variables if name not in settings]:
            raise InputError(f"give the value of {', '.join(lacking)} too. {reason}")

    def _check_settings(self, trial: Trial, settings: Mapping[str, Value]) -> None:
        box = self._problem.box
        for j, name in enumerate(box.variables):
            value, before = settings.get(name), trial.settings.get(name)
            if value is None or are_same(value, before):
                continue
            if isinstance(value, str):
                if value not in (*box.choices[j], (trial.proposed or {}).get(name)):
                    raise InputError(
                        f"{name}: {unknown('choice', value, map(str, box.choices[j]))}"
                    )
            elif _lost_its_point(before, value, box.lower[j] <= value <= box.upper[j]):
                if self._correct:
                    continue
                raise InputError(
                    f"{name} is {spelt(value)}, and trial {trial.number} had {spelt(before or 0)}. "
                    "A spreadsheet has probably taken the decimal point for a separator of "
                    "thousands. Mend the cell or, if it is right, add --correct."
                )


def _clash(trial: Trial, entry: Entry) -> str:
    """How a row contradicts the trial, as the rest of a sentence. Empty if it does not."""
    if trial.is_spent and entry.ending not in (None, trial.status):
        end = f"was told as {in_words(trial.values)}" if trial.status == "told" else "failed"
        return f"{end}, so it cannot be {entry.ending}"
    if trial.status == "failed" and not entry.ending and entry.values.keys() - trial.values.keys():
        return "failed, so it cannot have a result"
    was: dict[str, Value] = {**trial.values}
    now: dict[str, Value] = {**entry.values}
    if trial.values or trial.is_spent:
        was, now = {**trial.settings, **was}, {**entry.settings, **now}
    if names := _differing(was, now):
        old, new = (in_words({name: each[name] for name in names}) for each in (was, now))
        return f"was told with {old}, and now has {new}"
    return ""


def _differing(known: Mapping[str, Value], given: Mapping[str, Value]) -> list[str]:
    return [k for k, value in given.items() if k in known and not are_same(known[k], value)]


def _updated(known: Mapping[str, Given], given: Mapping[str, Given]) -> dict[str, Given]:
    """A number that a spreadsheet has cut to 15 digits stays as it was."""
    return {**known, **{k: v for k, v in given.items() if not are_same(known.get(k), v)}}


def _lost_its_point(before: Value | None, value: float, is_in_range: bool) -> bool:
    """Such as 4287 for 4.287. Within its range, a user may well set 1 in place of 0.001."""
    if isinstance(before, str | None) or float(before).is_integer():
        return False
    if is_in_range and abs(before) < 1:
        return False
    return any(math.isclose(value, before * 10**k) for k in range(3, 10))
