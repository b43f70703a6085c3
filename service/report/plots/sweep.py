"""The effect of a setting that a study swept."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from feasilab.algorithms.interface.component import spell
from feasilab.problems.accuracy import short
from feasilab.problems.errors import InputError, unknown
from feasilab.service.analysis import order
from feasilab.service.analysis.data import Data, Sample
from feasilab.service.report.plots import errors, style
from feasilab.service.report.plots.grid import Grid, Panel, Scale
from feasilab.service.report.plots.style import Look, NothingToDraw
from feasilab.service.words import listing


def swept(data: Data, across_versions: bool = False) -> dict[str, set[str]]:
    """Each setting of which one version of a method took several values on one problem.

    With it come the methods that did. `across_versions` takes all versions of a method for one.
    """
    values = defaultdict(set)
    for sample in data.samples:
        version = None if across_versions else sample.groups[0].method_version
        for name, value in settings_of(sample).items():
            values[name, sample.spec.method, sample.problem, version].add(spell(value))
    methods = defaultdict(set)
    for (name, method, *_), each in values.items():
        if len(each) > 1:
            methods[name].add(method)
    if "generations" in methods:  # It is another name for the budget.
        methods.pop("budget", None)
    return dict(methods)


def sweep(data: Data, setting: str | None) -> Grid:
    """A line joins the groups of one version of a method, and never two versions."""
    within, across = swept(data), swept(data, across_versions=True)
    choices = within if setting in within or (within and setting is None) else across
    if not choices:
        raise NothingToDraw("no setting was swept. `enqueue --set pf=0.3,0.45` sweeps one.")
    if setting is None and len(choices) > 1:
        raise InputError(f"several settings were swept. Give --setting {listing(choices, 'or')}.")
    setting = setting or next(iter(choices))
    if setting not in choices:
        raise unknown("swept setting", setting, choices)
    title = f"The effect of {setting} in {data.name}: median and quartiles"
    if setting not in within:
        title = f"Versions that differ in {setting}, in {data.name}: median and quartiles"
        data.warn(
            f"No one version has run with two values of {setting}, so the plot cannot tell the "
            f"effect of {setting} from that of the edit. Run the newest with each value."
        )

    lines: dict[str, dict[str, list[Sample]]] = defaultdict(lambda: defaultdict(list))
    for sample in data.samples:
        if sample.spec.method in choices[setting] and setting in settings_of(sample):
            lines[sample.problem][line_name(sample, [setting], within)].append(sample)
    names = list(dict.fromkeys(name for own in lines.values() for name in own))
    looks = {
        name: {**Look(i).line, "color": style.GREY, "linewidth": 1} for i, name in enumerate(names)
    }
    data.leave_out(data.by_problem.keys() - lines.keys(), f"with no sweep of {setting}")
    problems = style.first_panels(data, list(lines))
    panels = []
    for problem in problems:
        block = data.by_problem[problem]
        panels.append(panel := Panel(problem, errors.remark(block)))
        _draw(panel, lines[problem], looks, setting, order.reference(block))
        panel.y.label = errors.title(block, "final error")
    lost = {"color": style.GREY, "marker": "x", "linestyle": ""}
    return Grid(title, panels, {**looks, "median run infeasible": lost})


def settings_of(sample: Sample) -> dict[str, Any]:
    return {} if sample.imported else {"budget": sample.spec.budget, **sample.spec.settings}


def line_name(sample: Sample, drawn: Sequence[str], choices: dict[str, set[str]]) -> str:
    """The method, with the other settings that were swept for it, and its version's mark."""
    method, version = sample.spec.method, sample.groups[0].method_version
    others = [name for name in choices if name not in drawn and method in choices[name]]
    words = ",".join(f"{name}={spell(settings_of(sample).get(name))}" for name in others)
    stem = sample.groups[0].new_stem
    name, mark = (stem, "") if stem else (method, version.title.removeprefix(method))
    return f"{name}[{words}]{mark}" if words else name + mark


def _draw(
    panel: Panel,
    lines: dict[str, list[Sample]],
    looks: dict[str, dict[str, Any]],
    setting: str,
    origin: float | None,
) -> None:
    """Values stand at equal steps. A line is grey, so that each point has its method's colour."""
    samples = [sample for line in lines.values() for sample in line]
    values = in_order([settings_of(sample).get(setting) for sample in samples])
    spread = {id(s): errors.quartiles(errors.errors(s, origin, s.runs)) for s in samples}
    is_plain = bool(samples[0].objectives)
    limits = errors.limits(list(spread.values()), is_plain)
    low, high = limits or (1, 10)
    # An infeasible median stands at the worse end, in some more room.
    if is_plain:
        bottom, top = low - 0.06 * (high - low), high
    else:
        bottom, top = low, high * (high / low) ** 0.06
    panel.y = Scale((bottom, top), is_log=not is_plain, ticks=None if limits else {})
    slant = 60 * (sum(len(tick(each)) for each in values) > 28)
    panel.x = Scale.of_names([*map(tick, values)], label=setting, slant=slant)
    for number, (name, line) in enumerate(lines.items()):
        shift = 0.3 * (number - (len(lines) - 1) / 2) / len(lines)
        placed = {values.index(spell(settings_of(s).get(setting))) + shift: s for s in line}
        x = sorted(placed)
        medians = np.array([spread[id(placed[each])][1] for each in x])
        panel.line(x, np.where(np.isinf(medians), np.nan, medians), label=name, **looks[name])
        for place, sample in placed.items():
            first, median, third = np.clip(spread[id(sample)], bottom, top)
            colour, marker = Look(sample.colour).colour, looks[name]["marker"]
            panel.line([place, place], [first, third], color=colour, linewidth=1.4)
            marker = "x" if median in (bottom, top) else marker
            panel.line([place], [np.clip(median, low, high)], marker=marker, color=colour, ms=5.5)
    if limits is None:
        panel.say("no median run is feasible")


def in_order(values: Sequence[Any]) -> list[str]:
    numbers = sorted({value for value in values if isinstance(value, int | float)})
    return list(dict.fromkeys(map(spell, [*numbers, *values])))


def tick(value: str) -> str:
    """A setting's value, as 1e8 where that spares five zeros or more."""
    is_round = re.fullmatch(r"-?\d{1,6}0{5,}", value)
    return short(float(value)) if is_round else style.literal(value)
