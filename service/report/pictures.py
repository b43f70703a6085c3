"""The plots with which a report compares methods. Together they show every problem."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from matplotlib.figure import Figure

from feasilab.service.analysis.contest import Contest
from feasilab.service.analysis.data import Data
from feasilab.service.analysis.profiles import Criterion
from feasilab.service.report.options import PlotKind
from feasilab.service.report.parts import Picture, drawn
from feasilab.service.report.plots import errors, outcomes, over_time, plane, profiles, sweep
from feasilab.service.report.plots.grid import Grid
from feasilab.service.report.plots.sweep_map import sweep_map
from feasilab.service.words import listing

PROBLEMS_IN_A_PICTURE, FEWEST_IN_THE_LAST = 12, 5
"""A picture of more would not fit a screen or a printed page."""

Plot = Callable[[Data], Figure | Grid]

_OVER_TIME = {
    PlotKind.violation: "The violation of the best point so far. At 0 it is feasible.",
    PlotKind.feasible_ratio: "The share of the population that is feasible.",
    PlotKind.diversity: "The population's standard deviation ÷ range, averaged over the variables.",
}


class Gallery:
    def __init__(self, contest: Contest) -> None:
        self._contest = contest
        self._data = data = contest.data
        self._plain, self._several = data.part(has_several=False), data.part(has_several=True)
        self.kinds: list[PlotKind] = []
        """The profiles that were drawn, whose papers the report cites."""

    def pictures(self) -> Iterator[Picture]:
        yield from self._across_problems()
        yield from self._by_problem()
        yield from self._of_settings()
        # A function that is called for each point may be a simulation that takes minutes.
        region = partial(plane.region, window=None, pointwise=False)
        yield from _picture(self._plain, region, "Grey lines are levels of the objective.")

    def _across_problems(self) -> Iterator[Picture]:
        data, has_rivals = self._data, len(self._contest.methods) > 1
        if has_rivals:
            ranks = partial(outcomes.critical_difference, self._contest)
            yield from drawn(ranks, "Mean ranks: further left is better.")
        if len(data.samples) > 1:
            yield from _picture(data, outcomes.heatmap, "The share of runs, by method and problem.")
        ecdf = partial(over_time.ecdf, target=None)
        yield from _picture(data, ecdf, "Targets reached: higher and further left is better.")
        if not has_rivals or len(self._plain.by_problem) < 2:
            return
        for kind, draw, caption in (
            (
                PlotKind.performance_profile,
                profiles.performance_profile,
                "How often a method succeeds within a factor of the quickest on that problem and "
                "seed (Dolan and Moré 2002). Higher is better.",
            ),
            (
                PlotKind.data_profile,
                profiles.data_profile,
                "How often a method solves a problem within a budget (Moré and Wild 2009). The way "
                "starts at the median of the runs' first feasible values. Higher is better.",
            ),
        ):
            for picture in _picture(self._plain, partial(draw, criterion=Criterion()), caption):
                self.kinds.append(kind)
                yield picture

    def _by_problem(self) -> Iterator[Picture]:
        data, plain, several = self._data, self._plain, self._several

        def medians(of: Data, kind: PlotKind, caption: str) -> Iterator[Picture]:
            return _pictures(of, partial(over_time.medians, kind=kind), caption)

        if len(data.samples) > 1 or len(data.samples[0].runs) > 1:
            for own, caption in (
                (plain, "Final errors. Infeasible runs lie beyond the right edge."),
                (
                    several,
                    "Final hypervolumes: further right is better. Infeasible runs lie off to the "
                    "left.",
                ),
            ):
                yield from _pictures(own.only(own.by_problem), outcomes.boxes, caption)
        yield from medians(
            several,
            PlotKind.convergence,
            "The hypervolume of the front so far: higher is better. A line begins where the "
            "median run is feasible.",
        )
        yield from medians(several, PlotKind.igd_plus, "IGD+ of the front so far: lower is better.")
        yield from medians(
            plain,
            PlotKind.convergence,
            "The error of the best point so far, down to a tie. Infeasible runs count as the "
            "worst, so a line begins where the median run is feasible.",
        )
        for kind, caption in _OVER_TIME.items():
            yield from medians(data, kind, caption)

    def _of_settings(self) -> Iterator[Picture]:
        data, swept = self._data, sweep.swept(self._data)
        measure = listing((errors.title(block) for block in data.by_problem.values()), "or")
        for name in swept:
            for some in (each for each in _in_pictures(data) if name in sweep.swept(each)):
                draw = partial(sweep.sweep, setting=name)
                yield from _picture(some, draw, f"The final {measure} by {name}.")
        if len(swept) == 2:
            caption = f"The final {measure} by {listing(swept)}: darker is better."
            yield from _picture(data, partial(sweep_map, settings=None), caption)


def _pictures(data: Data, draw: Plot, caption: str) -> Iterator[Picture]:
    """Of a plot that has a panel for each problem."""
    for some in _in_pictures(data):
        yield from _picture(some, draw, caption)


def _in_pictures(data: Data) -> Iterator[Data]:
    names = data.problems
    while names:
        is_last = len(names) < PROBLEMS_IN_A_PICTURE + FEWEST_IN_THE_LAST
        count = len(names) if is_last else PROBLEMS_IN_A_PICTURE
        yield data.only(names[:count])
        names = names[count:]


def _picture(data: Data, draw: Plot, caption: str) -> Iterator[Picture]:
    own = replace(data, omissions=[])
    for picture in drawn(partial(draw, own), caption):
        yield replace(picture, caption=" ".join([caption, *own.omissions]))
