"""A model with outputs that runs in the test's own process, and keeps a list of its calls."""

import numpy as np

from feasilab.problems.evaluators.base import Evaluation, Traits
from feasilab.problems.formulas.definition import build
from feasilab.problems.models.base import ModelWithOutputs


class Recorded(ModelWithOutputs):
    traits = Traits(pointwise=True, has_outputs=True)

    def each(self, points, with_objective=True):
        return [self._call(x) for x in points]

    def _call(self, x):
        values = self._box.named(x)
        outputs = self.function(**values)
        self.calls.append(values | (outputs or dict.fromkeys(self.outputs)))
        if outputs is None:
            return Evaluation.failed("it crashed")
        return self._judged(x, np.array([outputs[name] for name in self.outputs], float))


def modelled(function, outputs, **table):
    """A problem, and the list of its calls. A `function` that returns None has failed."""
    calls = []

    def around(mathematics, box):
        model = Recorded("model", outputs, mathematics, box)
        model.function, model.calls = function, calls
        return model

    return build("model", table, outputs, around), calls


def beam(limit=2.0, **more):
    """The lightest section with sag = 16 / (w h³) ≤ limit and h ≤ 2 w has w = (2 / limit)^¼."""
    table = {
        "variables": {"w": [0.2, 4], "h": [0.2, 4]},
        "minimize": "mass",
        "noisy": False,
        "subject_to": {"stiff": f"sag <= {limit}", "slender": "h <= 2 * w"},
    }
    return modelled(
        lambda w, h: {"mass": w * h, "sag": 16 / (w * h**3)}, ["mass", "sag"], **table | more
    )


def lightest(limit):
    return 2 * (2 / limit) ** 0.5


def points_of(calls, names="wh"):
    return [tuple(each[name] for name in names) for each in calls]
