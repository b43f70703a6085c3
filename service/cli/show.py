"""`feasilab show`."""

import json
import textwrap
from collections.abc import Iterator
from typing import Annotated, Any

import typer

from feasilab.problems.models.durations import spelt
from feasilab.service.cli.options import DbOption, open_lab
from feasilab.service.cli.output import Format, FormatOption, print_table
from feasilab.service.tables.cells import printable
from feasilab.service.words import counted, duration, listing, verdict

WIDTH = 100
_RESULT = (
    *("feasible", "best_f", "f_error", "violation", "error", "success", "evaluations"),
    *("constraint_evaluations", "evaluations_to_feasible", "evaluations_to_success"),
    "note",
)
_OPTIONAL = ("error", "width", "probability_broken", "tolerance", "weight")
_PROVENANCE = (
    *("queued_at", "finished_at", "seconds", "host", "version", "revision", "mlflow_run_id"),
    *("problem_digest", "method_digest"),
)


def show(
    run: Annotated[str, typer.Argument(help="The run's id.")],
    format: FormatOption = Format.table,
    db: DbOption = None,
) -> None:
    """Show one run: its best point, settings, provenance and attempts.

    Example: feasilab show 17
    """
    found = open_lab(db).show(run)
    if format == Format.table:
        _print_for_people(found)
    elif format == Format.json:
        print(json.dumps([found], indent=2))
    elif format == Format.csv:
        print_table([found], format)
    else:
        print_table([{"name": name, "value": value} for name, value in found.items()], format)


def _print_for_people(run: dict[str, Any]) -> None:
    from feasilab.service.analysis.advice import next_steps, what_was_learnt
    from feasilab.service.store.failures import of_run

    print(
        f'Run {run["run_id"]} of study "{run["study"]}": {run["method"]} on {run["problem"]}, '
        f"seed {run['seed']}, budget {run['budget']:,}: {run['status']}"
    )
    for row in run["point"]["constraints"] if run["point"] else ():
        if row["kind"] == "equality" and not row["weight"]:  # the first release stored none
            row.setdefault("tolerance", run["settings"].get("tolerance"))
    for text in run["versions"]:
        _print_paragraph(text)
    if campaign := run.get("campaign"):
        _print_trials(run["run_id"], campaign)
    if run["spec"].get("past"):
        _print_paragraph(what_was_learnt(run))
    failed = {"failed_evaluations": run["failed_evaluations"] or None} if run["evaluations"] else {}
    print_pairs("Result", {name: run[name] for name in _RESULT} | _why_it_stopped(run) | failed)
    if so_far := run["so_far"]:
        left = so_far["seconds_left"]
        print_pairs(
            "Best so far",
            {name: so_far[name] for name in ("evaluations", "feasible", "best_f", "violation")}
            | {"time left": None if left is None else duration(left)},
        )
        if so_far["outage"]:
            since = f"Since {so_far['outage_since']} it has waited for its model"
            _print_paragraph(f"{since}, which fails: {so_far['outage']}")
    for warning in run["warnings"]:
        _print_paragraph(f"Warning: {warning}")
    if run["failures"]:
        failures = of_run(run)
        print(f"\n{failures.summary}", *failures.lines(len(run["failures"])), sep="\n")
    if run["status"] == "done" and not run["feasible"] and not run["imported"]:
        _print_paragraph(f"This run found no feasible point. {next_steps(run)}")
    # While every point has failed, the one on record is merely the first.
    if (point := run["point"]) and not (so_far and so_far["violation"] is None):
        for text in _how_it_is_known(point):
            _print_paragraph(text)
        print_point(point)
    method = {name: run[name] for name in ("engine", "handler")}
    print_pairs("Settings", method | run["settings"])
    provenance = {name: run[name] for name in _PROVENANCE}
    provenance["seconds"] = run["seconds"] and round(run["seconds"], 4)
    provenance["past_digest"] = run["past_digest"]
    provenance["own code"] = None if campaign else ", ".join(run["spec"]["needs"]) or None
    print_pairs("Provenance", provenance | (run["libraries"] or {}))
    if run["history"]:
        print("\nAttempts")
    for attempt in run["history"]:
        cause = ": " + attempt["detail"].partition("\n")[0] if attempt["detail"] else ""
        line = (
            f"{attempt['started_at']} on {attempt['host']}:{attempt['pid']}: {attempt['outcome']}"
        )
        print(textwrap.fill(line + cause, WIDTH, initial_indent="  ", subsequent_indent="    "))
    if run["failure"]:
        print("\nFailure\n" + textwrap.indent(run["failure"].rstrip(), "  "))


def _how_it_is_known(point: dict[str, Any]) -> Iterator[str]:
    if doubt := point.get("doubt"):
        yield f"The point below is the best so far. {doubt}"
    if draws := point.get("draws"):
        yield (
            f"The model is noisy, so the values are means of {counted(draws, 'evaluation')}, and "
            "an error is a standard error. A slack must exceed its width to be shown at 95%."
        )
    if sampled := point.get("sampled"):
        yield f"The chance that a constraint is broken under the scatter is by {sampled}."


def _print_trials(run_id: int, campaign: dict[str, Any]) -> None:
    if campaign["run_id"] != run_id:
        _print_paragraph(f"This campaign's trials are now those of run {campaign['run_id']}.")
        return
    counts = {name: campaign[name] or None for name in ("told", "failed", "abandoned")}
    lists = {
        name: f"{len(own):,} (trial{'s' * (len(own) > 1)} {listing(map(str, own), most=12)})"
        for name in ("pending", "corrected")
        if (own := campaign[f"{name}_trials"])
    }
    print_pairs("Trials", counts | lists)


def _why_it_stopped(run: dict[str, Any]) -> dict[str, str]:
    if (cause := run["stopped_by"]) is None:
        return {}
    rules = run["spec"].get("stop_rules", {})
    words = {
        "budget": "it was spent",
        "time": f"it had run for its max_time of {spelt(rules.get('max_time', 0))}",
        "stall": f"no gain in its last {counted(rules.get('stall', 0), 'evaluation')}",
        "value": f"a feasible point was as good as its stop_at of {rules.get('stop_at')}",
        "success": "it came within the accuracy of the best-known value",
        "exhausted": "the method gave up, or had nothing left to try",
        "finish": "`tell --finish` ended it before its budget",
    }
    return {"stopped_by": f"{cause}: {words[cause]}" if cause in words else cause}


def _print_paragraph(text: str) -> None:
    print("\n" + textwrap.fill(printable(text), WIDTH, break_on_hyphens=False))


def print_point(point: dict[str, Any], title: str = "Best point") -> None:
    if point["objective"] != point["f"]:
        print_pairs("Without the cost of soft constraints", {"objective": point["objective"]})
    print_pairs(title, point["variables"])
    outputs, units = point.get("outputs", {}), point.get("units", {})
    print_pairs("Outputs", outputs | {name: f"{outputs[name]} {units[name]}" for name in units})
    print_pairs("Named terms", point["terms"])
    print_pairs("Files", {"folder": point.get("folder")})
    if constraints := [row | {"holds": verdict(row)} for row in point["constraints"]]:
        print()
        optional = [name for name in _OPTIONAL if any(row.get(name) for row in constraints)]
        print_table(
            constraints, Format.table, ("name", "kind", "slack", *optional, "holds"), "Constraints"
        )


def print_pairs(title: str, pairs: dict[str, Any]) -> None:
    given = {name: value for name, value in pairs.items() if value is not None}
    if given:
        print(f"\n{title}")
    for name, value in given.items():
        text = ("yes" if value else "no") if isinstance(value, bool) else value
        print(printable(f"  {name:<{max(map(len, given))}}  {text}"))
