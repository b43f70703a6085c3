"""Answers, free of charge, the points that are screened or known, and passes the rest on."""

from collections.abc import Callable

import numpy as np

from feasilab.algorithms.evaluation.screen import Screen
from feasilab.algorithms.interface.point_store import PointStore, keys_of
from feasilab.algorithms.interface.population import Population
from feasilab.algorithms.interface.search import RunOver
from feasilab.problems.arrays import Indices, Mask, Matrix
from feasilab.problems.errors import InputError

# Free answers spend no budget, so they spend a credit, to which each call adds. A batch costs at
# least LEAST_COST, since a method's own time goes by batches. All three are our own choice.
CREDIT, CREDIT_FOR_A_CALL, LEAST_COST = 100_000, 2_000, 10
MOST_NUMBERS, KEY_SIZE = 20_000_000, 20
"""A run remembers its own points up to so many numbers, which only a cheap model ever reaches."""
REDRAWS = 50
"""How often a point of a random sample is drawn again, if it would be screened."""

Pay = Callable[[Indices], Population]
"""Evaluates these rows of a batch by the model."""


class Sparing:
    def __init__(self, screen: Screen | None, tolerance: float) -> None:
        self.screen, self._tolerance = screen, tolerance
        self.is_blocked = False
        """Whether the run has ended because nearly all its points were screened."""
        self._known, self._is_noisy = PointStore(), False
        self._probed: set[bytes] = set()
        """A probe is never known, as it is not charged. But only its first call earns credit."""
        self._credit, self._room = CREDIT, MOST_NUMBERS
        self._screened_lately = self._known_lately = 0
        """The free answers of each kind since the credit was last full."""

    def forget(self) -> None:
        """Under noise no point is known, now or later."""
        self._known, self._is_noisy = PointStore(), True

    def remember(self, points: Matrix, population: Population) -> None:
        """`population` is the method's view of the problem's `points`."""
        if not self._is_noisy and (new := self._known.new_rows(keys_of(points))):
            self._add(list(new), population.take(np.array([*new.values()])))

    def are_free(self, points: Matrix) -> Mask:
        """Which points it would answer itself."""
        is_known = np.array([key in self._known for key in keys_of(points)], bool)
        return is_known | self.screen.stops(points) if self.screen else is_known

    def redraw(
        self, x: Matrix, draw: Callable[[int], Matrix], points_of: Callable[[Matrix], Matrix]
    ) -> None:
        """Replace the rows of a sample that would be screened, for as long as that is quick."""
        rows = np.arange(len(x))
        for _ in range(REDRAWS):
            if not (self.screen and len(rows)):
                return
            if len(rows := rows[self.screen.violations(points_of(x[rows])) > 0]):
                self._spend(LEAST_COST, 0, 0)
                x[rows] = draw(len(rows))

    def evaluate(self, x: Matrix, points: Matrix, pay: Pay, is_probe: bool = False) -> Population:
        """The values at the problem's `points`, which the method knows as `x`."""
        breaches = self.screen.violations(points) if self.screen else np.zeros(len(points))
        passing, stopped = np.flatnonzero(breaches == 0), np.flatnonzero(breaches)
        keys = keys_of(points[passing])
        if self._is_noisy:  # even two rows of one batch are two draws
            keys = [b"%d %d" % (len(self._probed), row) for row in passing]
        new = self._known.new_rows(keys)
        known, parts = self._known, []
        if new:
            paid = pay(passing[list(new.values())])
            if not (is_probe or self._is_noisy) and self._room > 0:
                self._add(list(new), paid)
                self._room -= paid.x.size + paid.g.size + paid.h.size + KEY_SIZE * len(paid)
            else:
                known = self._with(keys, list(new), paid)
        if keys:
            parts.append(known.take(keys))
        if self.screen and (len(stopped) or not keys):
            parts.append(self.screen.stand_ins(x[stopped], breaches[stopped], self._tolerance))
        calls = sum(key not in self._probed for key in new) if is_probe else len(new)
        self._probed.update(new if is_probe else ())
        self._spend(len(stopped), len(keys) - calls, calls)
        if not parts:
            return pay(passing)
        found = parts[0].join(parts[1]) if len(parts) > 1 else parts[0]
        found = found.take(np.argsort(np.concatenate((passing, stopped))))
        found.x = x
        return found

    def _with(self, keys: list[bytes], new: list[bytes], paid: Population) -> PointStore:
        """A store for one batch, whose new points are not to be remembered."""
        store = PointStore()
        store.add(new, paid)
        if old := list(store.new_rows(keys)):
            store.add(old, self._known.take(old))
        return store

    def _add(self, keys: list[bytes], points: Population) -> None:
        if len(self._known):
            old, new = ((e.g.shape[1], e.h.shape[1]) for e in (self._known.points, points))
            if old != new:
                raise InputError(
                    f"the problem gave {new[0]} inequalities and {new[1]} equalities, but its "
                    f"earlier evaluations have {old[0]} and {old[1]}."
                )
        self._known.add(keys, points)

    def _spend(self, screened: int, known: int, paid: int) -> None:
        cost = screened + known if paid else max(screened + known, LEAST_COST)
        self._credit = min(self._credit + paid * CREDIT_FOR_A_CALL - cost, CREDIT)
        is_full = self._credit == CREDIT
        self._screened_lately = 0 if is_full else self._screened_lately + screened
        self._known_lately = 0 if is_full else self._known_lately + known
        if self._credit > 0:
            return
        if self.screen and self._screened_lately > self._known_lately:
            self.is_blocked = True
            raise RunOver(self.screen.cause())
        raise RunOver("the method asks for hardly any point that is not known already")
