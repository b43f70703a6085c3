"""`propose`, for points and past evaluations in a problem's own units."""

from functools import partial

import numpy as np

from feasilab.algorithms.evaluation.coordinates import Coordinates
from feasilab.algorithms.evaluation.formulas import formulas_of
from feasilab.algorithms.evaluation.judge import Judge
from feasilab.algorithms.evaluation.past import JudgedPast
from feasilab.algorithms.interface.population import Population
from feasilab.algorithms.local.models.history import History
from feasilab.algorithms.local.models.propose import propose
from feasilab.algorithms.run.threads import one_thread
from feasilab.problems import Problem
from feasilab.problems.arrays import Mask, Matrix
from feasilab.problems.past.evaluations import PastEvaluations
from feasilab.problems.variables.settable import RESOLUTION, settable


class Proposer:
    """It keeps nothing from one call to the next."""

    def __init__(self, problem: Problem, seed: int, tolerance: float, by_hand: bool) -> None:
        """`by_hand` says that a person sets the values."""
        rounding = partial(settable, problem.box) if by_hand else problem.evaluator.rounding
        self._problem, self._by_hand, self._rounds = problem, by_hand, rounding is not None
        self._coordinates = Coordinates(problem, seed, 0, rounding)
        self._judge = Judge(problem, tolerance)

    def propose(
        self,
        past: PastEvaluations,
        pending: Matrix,
        count: int,
        rng: np.random.Generator,
        left: int | None = None,
    ) -> Matrix:
        """New points that pass the screen. There are fewer only if no more can be found."""
        coordinates, points, is_answer = self._coordinates, None, None
        if len(past):
            judged = JudgedPast(self._problem, past, coordinates, self._judge)
            rows = np.flatnonzero(np.isfinite(judged.population.x).all(axis=1))
            points = judged.population.take(rows) if len(rows) else None
            is_answer = (judged.is_inside & ~past.only_guides)[rows]
        pending = coordinates.smooth_rows(np.reshape(pending, (-1, self._problem.dimension)))
        pending = pending[np.isfinite(pending).all(axis=1)]
        with one_thread():
            x = propose(self.history(points, is_answer, left), pending, count, rng)
        return coordinates.points(x)

    def history(
        self, points: Population | None, is_answer: Mask | None, left: int | None
    ) -> History:
        """For `propose` itself. The `points` are as methods see them."""
        coordinates = self._coordinates
        return History(
            space=coordinates.space,
            points=points,
            is_answer=is_answer,
            formulas=formulas_of(self._problem, coordinates, self._judge),
            settle=(lambda x: coordinates.rows(coordinates.points(x))) if self._rounds else None,
            resolution=RESOLUTION if self._by_hand else 0.0,
            left=left,
        )
