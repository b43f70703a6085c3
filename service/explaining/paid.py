"""The evaluations that were paid for about one run, and the calls that add to them."""

import time
from typing import Any

import numpy as np

from feasilab.algorithms.evaluation.judge import Judge
from feasilab.algorithms.evaluation.replay import Entry
from feasilab.algorithms.evaluation.seeds import Seeds
from feasilab.algorithms.explanation.of_problem import outputs_of
from feasilab.problems import Problem
from feasilab.problems.arrays import Vector
from feasilab.problems.commands.units import are_same
from feasilab.problems.errors import EvaluationError, FeasilabError
from feasilab.problems.evaluators.base import Evaluation
from feasilab.problems.past.evaluations import PastEvaluations
from feasilab.service.analysis.designs import Design
from feasilab.service.store import explanations, journal, past_sets
from feasilab.service.store.database import Database
from feasilab.service.studies.frozen_past import thaw
from feasilab.service.worker.journal_rows import entry_of, row_of

PATIENCE_SECONDS = 120
MOST_FAILURES = 3
"""If so many first calls all fail, the model is taken to be down."""


def paid_for(
    connection: Any, design: Design, x: Vector, own: Vector
) -> tuple[PastEvaluations, int]:
    """What the run learnt and paid for, and what `explain` did, with the number of the latter.

    `own` holds the values at the best point `x`, which need not be in a journal.
    """
    run_id, has_outputs = design.run["run_id"], bool((design.outline or {}).get("outputs"))
    has_outputs |= "outputs" in design.run["point"]
    extra = explanations.calls(connection, run_id)
    rows = [row for row in journal.read(connection, run_id) if has_outputs or not row.probe]
    entries = [entry_of(row, len(x)) for row in (*rows, *extra)]
    points = np.reshape([each.x for each in entries], (-1, len(x)))
    values = [outputs_of(each.evaluation, has_outputs, len(own)) for each in entries]
    values_at = np.reshape(values, (-1, len(own)))
    if frozen := design.spec.past and past_sets.read(connection, design.group.id):
        past = thaw(frozen)
        if past.values.shape[1] == len(own):  # a row that only guides may have been misread
            points = np.vstack([past.x[~past.only_guides], points])
            values_at = np.vstack([past.values[~past.only_guides], values_at])
    if not ((points == x).all(axis=1) & np.isfinite(values_at).all(axis=1)).any():
        points, values_at = np.vstack([points, x]), np.vstack([values_at, own])
    guides = np.zeros(len(points), bool)
    return PastEvaluations(x=points, values=values_at, only_guides=guides), len(extra)


class Payer:
    """Calls the model at one point, and stores the answer before it is used."""

    def __init__(
        self, database: Database | None, design: Design, problem: Problem, paid: PastEvaluations
    ) -> None:
        """With no database, the calls are cheap and are not kept."""
        self._database, self._design, self._problem = database, design, problem
        self._judge = Judge(problem, design.spec.settings.get("tolerance", 0))
        self._seeds = Seeds(design.run["seed"], past_evaluations=-len(paid))
        self._width, self._failures = paid.values.shape[1], 0
        self.count = 0

    def __call__(self, x: Vector) -> Vector:
        model, run_id = self._problem.evaluator, self._design.run["run_id"]
        if self._database and not self.count:
            # This also shows that the database can be written to, before anything is paid for.
            self._database.transact(lambda c: explanations.forget(c, run_id), PATIENCE_SECONDS)
            self._problem.check_ready()
            model.work_in(None)
        began = time.perf_counter()
        try:
            (found,) = model.each(
                self._seeds.attached(x[None]) if model.traits.takes_seed else x[None]
            )
        except EvaluationError as error:
            if model.traits.has_outputs:  # such a model reports a point's failure, and raises none
                raise
            found = Evaluation.failed(str(error))
        seconds = time.perf_counter() - began
        model.tidy(x, found, False)
        self._check(found)
        self.count += 1
        if self._database:
            entry = Entry(number=0, x=x, evaluation=found, seconds=seconds, waited=seconds)
            row = row_of(entry, "evaluation", self._problem, self._judge)
            self._database.transact(
                lambda c: explanations.add_call(c, run_id, row), PATIENCE_SECONDS
            )
        return outputs_of(found, bool(model.outputs), self._width)

    def _check(self, found: Evaluation) -> None:
        self._failures += bool(found.failure)
        if self._failures == self.count + 1 == MOST_FAILURES:
            raise FeasilabError(
                f"the first {MOST_FAILURES} calls next to the best point all failed, so no more "
                f"were made: {found.failure}"
            )
        before = self._design.run["point"].get("units", {})
        for name, unit, value in zip(
            self._problem.evaluator.outputs, found.units, found.outputs, strict=False
        ):
            if value and not are_same(unit, was := before.get(name, unit)):
                raise FeasilabError(
                    f'the output "{name}" now comes in "{unit}", and the run had it in "{was}". '
                    "Units are never converted, so make the program print one."
                )
