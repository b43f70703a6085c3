"""What a report says behind its results: the best points, settings, provenance and references."""

import json
import tomllib
from collections import defaultdict
from collections.abc import Mapping, Sequence
from importlib import resources
from typing import Any

import numpy as np

from feasilab.algorithms.interface.component import spell
from feasilab.algorithms.methods.catalogue import catalogue
from feasilab.problems.feasibility_order import best_first, sort_key
from feasilab.service.analysis.data import Data, Sample
from feasilab.service.analysis.scores.standings import Standings
from feasilab.service.sheets import sheet
from feasilab.service.sheets.designs import feasibility, in_words
from feasilab.service.store import analysis as store
from feasilab.service.tables.table import Table
from feasilab.service.words import listing, moment


def best_run(block: list[Sample]) -> tuple[Sample, int]:
    """The best run on a problem: its sample, and its index there."""

    def key(sample: Sample) -> tuple[float, float, bool, int]:
        violation, f = sample.runs["violation"], sample.sign * sample.runs[sample.measure]
        index = int(best_first(violation, f)[0])
        is_older = sample.groups[0].method_version.is_older
        return *sort_key(violation[index], f[index]), is_older, index

    sample = min(block, key=key)
    return sample, key(sample)[-1]


def best_points(data: Data) -> Table:
    rows = []
    for problem, block in data.by_problem.items():
        sample, index = best_run(block)
        run = sample.runs[index]
        point = data.documents(sample, "point")[index]
        x = enumerate(data.documents(sample, "best_x")[index] or (), 1)
        variables = point["variables"] if point else {f"x{i}": value for i, value in x}
        rows.append(
            [
                problem + sample.groups[0].problem_version.remark,
                _objectives(point) if sample.objectives else sheet.number(run["best_f"], 10),
                sheet.number(sample.best_known, 10),
                feasibility(run["violation"]),
                sample.method,
                int(run["run_id"]),
                in_words(variables),
            ]
        )
    columns = ["problem", "objective", "best known", "feasible", "method", "run", "point"]
    note = "Points are rounded here, which may make them infeasible. `feasilab show RUN` has more."
    notes = [note]
    if any(sample.objectives for sample in data.samples):
        notes.append("With several objectives, it is the knee of the run with most hypervolume.")
    return Table(columns, rows, "The best point found on each problem", notes)


def _objectives(point: Mapping[str, Any] | None) -> str:
    values = (point or {}).get("objectives", {})
    return in_words({name: value for name, value in values.items() if value is not None})


def settings(data: Data) -> Table:
    rows = []
    for method, samples in _by_method(data).items():
        spec = samples[0].spec
        own = {**spec.settings, **({"stop_on_success": True} if spec.stop_on_success else {})}
        own |= spec.run_options
        seeds = np.unique(np.concatenate([sample.runs["seed"] for sample in samples]))
        rows.append(
            [
                method,
                "imported" if samples[0].imported else f"{spec.engine} with {spec.handler}",
                listing(f"{budget:,}" for budget in sorted({each.budget for each in samples})),
                _ranges(seeds.tolist()),
                ", ".join(f"{name}={spell(value)}" for name, value in own.items()),
            ]
        )
    return Table(["method", "made of", "budget", "seeds", "settings"], rows)


def new_names(data: Data) -> Table | None:
    rows: dict[tuple[str, str, str], None] = {}
    for kind in ("method", "problem"):
        for group in data.groups.values():
            name, label = getattr(group, kind), getattr(group.original, kind)
            if name != label:
                rows[name, kind, label] = None
    columns = ["name", "kind", "stands for"]
    return Table(columns, [*rows], "Names that this report gives") if rows else None


def provenance(data: Data) -> Table:
    with data.database.read() as connection:
        environments = store.provenance(connection, data.group_ids)
    rows = [
        [
            each["runs"],
            each["host"],
            each["version"],
            ", ".join(f"{name} {value}" for name, value in json.loads(each["libraries"]).items()),
            " to ".join(dict.fromkeys(map(moment, (each["first"], each["last"])))),
        ]
        for each in environments
    ]
    if imported := sum(len(sample.runs) for sample in data.samples if sample.imported):
        rows.append([imported, "imported", None, "as their file gave them, and not checked", None])
    return Table(["runs", "host", "feasilab", "environment", "finished"], rows)


def references(
    data: Data, tested: bool, scored: Sequence[Standings], compares: bool, plots: Sequence[str]
) -> list[tuple[str, str]]:
    """Each publication, and what it is cited for."""
    book = tomllib.loads(
        resources.files(__package__).joinpath("references.toml").read_text("utf-8")
    )
    known, cited = catalogue(), defaultdict(list)
    for sample in (each[0] for each in _by_method(data).values() if not each[0].imported):
        spec, group = sample.spec, sample.groups[0]
        name = group.label if group.label != group.original.label else spec.method
        parts = (
            known.presets.get(spec.method),
            known.engines.get(spec.engine or ""),
            known.handlers.get(spec.handler or ""),
        )
        for source in (piece for part in parts if part for piece in part.source.split(";")):
            full = [text for key, text in book["methods"].items() if key in source]
            for text in filter(None, full or [source.strip()]):
                cited[text].append(name)
    for each in scored:
        competition = book["competitions"][each.suite.partition("-")[0]]
        cited[competition["rules"]].append(f"the problems and the score of {each.suite}")
        for text in competition["entrants"] * bool(each.entrants):
            cited[text].append("published results")
    if compares and not all(sample.objectives for sample in data.samples):
        cited[book["report"]["criteria"]].append("the criteria of success")
    if any(sample.objectives for sample in data.samples):
        cited[book["report"]["hypervolume"]].append("the hypervolume")
    if any(np.isfinite(sample.runs["igd_plus"]).any() for sample in data.samples):
        cited[book["report"]["igd_plus"]].append("IGD+")
    for text in book["report"]["tests"] * tested:
        cited[text].append("the statistics")
    for kind in (each for each in plots if each in book["plots"]):
        cited[book["plots"][kind]].append(f"the {kind.replace('-', ' ')}")
    return [(text, listing(uses)) for text, uses in cited.items()]


def _by_method(data: Data) -> dict[str, list[Sample]]:
    samples: dict[str, list[Sample]] = {method: [] for method in data.colours}
    for sample in data.samples:
        samples[sample.method].append(sample)
    return samples


def _ranges(seeds: list[int]) -> str:
    """Such as 1..25 and 40."""
    held = set(seeds)
    firsts = (seed for seed in seeds if seed - 1 not in held)
    lasts = (seed for seed in seeds if seed + 1 not in held)
    return listing(f"{a}..{b}" if a < b else str(a) for a, b in zip(firsts, lasts, strict=True))
