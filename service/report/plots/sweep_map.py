"""The effect of two swept settings at once: a grid of their values, coloured by the result."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib import colormaps
from scipy.stats import rankdata

from feasilab.algorithms.interface.component import spell
from feasilab.problems.errors import InputError, unknown
from feasilab.service.analysis import order
from feasilab.service.analysis.data import Data, Sample
from feasilab.service.report.plots import errors, style, sweep
from feasilab.service.report.plots.grid import Grid, Panel, Scale
from feasilab.service.report.plots.style import NothingToDraw
from feasilab.service.tables.cells import digits_to_tell_apart
from feasilab.service.words import counted, listing

MOST_WRITTEN = 10
"""Values of a setting, up to which each has a tick and each cell its figure."""
_SHADES = colormaps["YlGnBu"]
_INFEASIBLE = "#d9d9d9"

Place = tuple[str, str]


@dataclass(frozen=True)
class Map:
    title: str
    remark: str
    cost: dict[Place, float]
    """Lower is better, on the scale of the colours. Infinite where the median run is infeasible."""
    words: dict[Place, str]


def sweep_map(data: Data, settings: str | None) -> Grid:
    """A panel for each problem, after one of mean ranks. Other swept settings part the panels."""
    choices = sweep.swept(data)
    pair = _pair(choices, settings)
    methods = choices[pair[0]] & choices[pair[1]]
    grids: dict[str, dict[str, dict[Place, Sample]]] = defaultdict(lambda: defaultdict(dict))
    chosen = [s for s in data.samples if s.spec.method in methods and not s.imported]
    for sample in chosen:
        x, y = (spell(sweep.settings_of(sample).get(name)) for name in pair)
        grids[sweep.line_name(sample, pair, choices)][sample.problem][x, y] = sample
    unswept = data.by_problem.keys() - {sample.problem for sample in chosen}
    data.leave_out(unswept, f"with no sweep of {listing(pair)}")
    maps = []
    for name, own in grids.items():
        lead = f"{name}: " * (len(grids) > 1)
        maps += _of_ranks(lead, list(own.values()))
        maps += [_of_problem(lead + each, data.by_problem[each], own[each]) for each in own]
    maps = list(style.first_panels(data, maps))
    xs, ys = (sweep.in_order([sweep.settings_of(s).get(name) for s in chosen]) for name in pair)
    size = (3.2, 3.0)
    if max(len(xs), len(ys)) <= MOST_WRITTEN:
        size = (0.9 + 0.54 * max(len(xs), 4), 1.0 + 0.28 * max(len(ys), 3))
    of = f" of {next(iter(grids))}" * (len(grids) == 1)
    title = f"The effect of {listing(pair)}{of} in {data.name}"
    columns = min(len(maps), max(int(12 / size[0]), 1), 2 if len(maps) == 4 else 3)
    panels = [_panel(each, pair, xs, ys) for each in maps]
    square = {"marker": "s", "ms": 9, "linestyle": "", "mec": style.GREY}
    key = {
        "the panel's best": square | {"color": _SHADES(0.9), "mec": style.COLOURS[1], "mew": 2},
        "its worst": square | {"color": _SHADES(0.05)},
    }
    if any(np.isinf(cost) for each in maps for cost in each.cost.values()):
        key["median run infeasible"] = square | {"color": _INFEASIBLE}
    if any(len(each.cost) < len(xs) * len(ys) for each in maps):
        key["not run"] = square | {"color": "white"}
    return Grid(title, panels, key, size, columns)


def _pair(choices: dict[str, set[str]], settings: str | None) -> tuple[str, str]:
    """The setting across, and the one upwards."""
    if len(choices) < 2:
        raise NothingToDraw(
            "a map needs two swept settings, as from `enqueue --set f=0.4,0.8 --set cr=0.1,0.9`."
        )
    names = [name.strip() for name in settings.split(",")] if settings else list(choices)
    if len(names) != 2 or names[0] == names[1]:
        raise InputError(
            f"a map takes two of {listing(choices)}, as in --setting {','.join([*choices][:2])}."
        )
    for name in names:
        if name not in choices:
            raise unknown("swept setting", name, choices)
    if not choices[names[0]] & choices[names[1]]:
        raise NothingToDraw(f"no one method had both {listing(names)} swept.")
    return names[0], names[1]


def _of_problem(title: str, block: Sequence[Sample], grid: dict[Place, Sample]) -> Map:
    origin = order.reference(block)
    medians = {
        place: float(errors.quartiles(errors.errors(sample, origin, sample.runs))[1])
        for place, sample in grid.items()
    }
    if block[0].objectives:
        digits = min(digits_to_tell_apart(medians.values(), 3), 5)
        cost = {place: -volume for place, volume in medians.items()}
        words = {place: f"{volume:.{digits}g}" for place, volume in medians.items()}
    else:
        cost = {place: float(np.log(error)) for place, error in medians.items()}
        words = {place: _error(error, block[0].tie) for place, error in medians.items()}
    return Map(f"{title}: median {errors.title(block)}", errors.remark(block), cost, words)


def _error(error: float, tie: float) -> str:
    rounded = f"{float(f'{error:.2g}'):g}" if 0.01 <= error < 1e4 else f"{error:.1e}"
    return "0" if error <= tie else rounded.replace("e-0", "e-").replace("e+0", "e")


def _of_ranks(lead: str, grids: Sequence[dict[Place, Sample]]) -> list[Map]:
    """Of the pairs of values that ran on every problem, by their median runs."""
    places = [place for place in grids[0] if all(place in grid for grid in grids)]
    if len(grids) < 2 or len(places) < 2:
        return []
    scores = [order.median_places([grid[place] for place in places])[0] for grid in grids]
    ranks = dict(zip(places, rankdata(scores, axis=1).mean(axis=0).tolist(), strict=True))
    title = f"{lead}mean rank over {counted(len(grids), 'problem')}"
    return [Map(title, "", ranks, {place: f"{rank:.1f}" for place, rank in ranks.items()})]


def _panel(shown: Map, pair: tuple[str, str], xs: Sequence[str], ys: Sequence[str]) -> Panel:
    """Values stand at equal steps. Each panel has a scale of colours of its own."""
    is_written = max(len(xs), len(ys)) <= MOST_WRITTEN
    panel = Panel(
        shown.title, shown.remark, _scale(xs, pair[0]), _scale(ys, pair[1]), is_ruled=False
    )
    panel.x.slant = 60 * (max(len(sweep.tick(each)) for each in xs) > (6 if is_written else 2))
    finite = [cost for cost in shown.cost.values() if np.isfinite(cost)]
    best, worst = min(finite, default=0), max(finite, default=0)
    for place, cost in shown.cost.items():
        x, y = xs.index(place[0]), ys.index(place[1])
        depth = 0.9 - 0.85 * (cost - best) / (worst - best or 1) if np.isfinite(cost) else 0
        edge: dict[str, Any] = {"ec": "white"} if is_written else {"ec": style.GREY, "lw": 0.3}
        if cost == best:
            edge = {
                "ec": style.COLOURS[1],
                "lw": 2 if is_written else 1.2,
                "zorder": 2.6,
                "clip_on": False,
            }
        fill = _SHADES(depth) if np.isfinite(cost) else _INFEASIBLE
        panel.box(x - 0.5, x + 0.5, y - 0.5, y + 0.5, fc=fill, **edge)
        if is_written:
            words = shown.words[place] if np.isfinite(cost) else "×"
            colour = "white" if depth > 0.5 else "black"
            panel.note((x + 0.5) / len(xs), (y + 0.5) / len(ys), words, size=8, color=colour)
    return panel


def _scale(values: Sequence[str], label: str) -> Scale:
    every = math.ceil(len(values) / MOST_WRITTEN)
    ticks = {float(k): sweep.tick(values[k]) for k in range(0, len(values), every)}
    return Scale((-0.5, len(values) - 0.5), ticks=ticks, label=label)
