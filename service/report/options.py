"""What `plot` offers. This module is light enough for `--help`."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

from feasilab.problems.errors import InputError
from feasilab.service.analysis.options import ALPHA, check_target, check_terms

TRIALS = 200
MOST_CHILDREN = 1_000_000
OFFSPRING = 10
TAU = 1e-3
"""A data profile's tolerance, unless another is given."""


class PlotKind(StrEnum):
    convergence = "convergence"
    violation = "violation"
    feasible_ratio = "feasible-ratio"
    diversity = "diversity"
    ecdf = "ecdf"
    performance_profile = "performance-profile"
    data_profile = "data-profile"
    box = "box"
    critical_difference = "critical-difference"
    heatmap = "heatmap"
    sweep = "sweep"
    sweep_map = "sweep-map"
    region = "region"
    progress = "progress"
    evaluations = "evaluations"
    variables = "variables"
    front = "front"
    parallel = "parallel"
    igd_plus = "igd-plus"


_SWEEPS = (PlotKind.sweep, PlotKind.sweep_map)
_PROFILES = (PlotKind.performance_profile, PlotKind.data_profile)
_BELONGS_TO = {
    "at": (PlotKind.box, PlotKind.critical_difference, PlotKind.heatmap, *_SWEEPS),
    "target": (PlotKind.ecdf, *_PROFILES),
    "tau": _PROFILES,
    "alpha": (PlotKind.critical_difference,),
    "setting": _SWEEPS,
    "window": (PlotKind.region, PlotKind.progress),
    **dict.fromkeys(("sigma", "offspring", "trials"), (PlotKind.progress,)),
}


@dataclass(frozen=True)
class PlotOptions:
    kind: PlotKind
    at: int | None = None
    target: float | None = None
    alpha: float = ALPHA
    setting: str | None = None
    window: tuple[float, ...] | None = None
    """From and to in the first variable, then in the second."""
    sigma: float | None = None
    offspring: int = OFFSPRING
    trials: int = TRIALS
    tau: float | None = None
    title: str | None = None

    def __post_init__(self) -> None:
        for name, kinds in _BELONGS_TO.items():
            if self.kind not in kinds and getattr(self, name) != getattr(PlotOptions, name):
                raise InputError(
                    f"--{name} belongs to --kind {' or '.join(kinds)}, not {self.kind}."
                )
        check_terms(self.at, self.alpha)
        if self.target is not None:
            check_target(self.target)
        if self.tau is not None and not 0 < self.tau < 1:
            raise InputError(f"--tau must lie between 0 and 1, as 1e-3 does, not {self.tau:g}.")
        if self.tau is not None and self.target is not None:
            raise InputError("--tau and --target each say when a problem is solved. Give one.")
        if self.sigma is not None and not 0 < self.sigma < math.inf:
            raise InputError(f"--sigma must be a positive number, not {self.sigma}.")
        if self.offspring < 2 or not 0 < self.offspring * self.trials <= MOST_CHILDREN:
            raise InputError(
                "--offspring must be at least 2, --trials at least 1, and their product at most "
                f"{MOST_CHILDREN:,}."
            )


def read_window(given: str | Sequence[float] | None) -> tuple[float, ...] | None:
    """From "14..16,0..3", or from those four numbers."""
    if given is None:
        return None
    try:
        parts = given.replace("..", ",").split(",") if isinstance(given, str) else given
        left, right, bottom, top = map(float, parts)
        if left < right and bottom < top:
            return left, right, bottom, top
    except (TypeError, ValueError):
        pass
    raise InputError(f'--window takes a range of each variable, as in 14..16,0..3, not "{given}".')
