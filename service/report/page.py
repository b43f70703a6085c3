"""`report`: one page that holds everything, and opens offline."""

import base64
import hashlib
import time
from collections.abc import Iterator, Sequence
from functools import partial
from importlib import metadata, resources

from jinja2 import Environment, PackageLoader, StrictUndefined, Template

from feasilab.service.analysis import failures
from feasilab.service.analysis.contest import Contest
from feasilab.service.analysis.data import Data
from feasilab.service.analysis.options import Selection, check_terms
from feasilab.service.analysis.reading import read, warn_of_early_stops
from feasilab.service.analysis.scores.standings import Standings, standings
from feasilab.service.report import background, trade_off
from feasilab.service.report.design import Handover, handovers
from feasilab.service.report.finding import finding, open_campaigns, standing
from feasilab.service.report.options import PlotKind
from feasilab.service.report.parts import (
    Explorer,
    Folded,
    Part,
    Prose,
    References,
    Section,
    drawn,
    pieces,
)
from feasilab.service.report.pictures import Gallery
from feasilab.service.report.plots import over_time, style
from feasilab.service.sheets import designs, ranking, scores, summary, targets
from feasilab.service.sheets.cec import cec
from feasilab.service.sheets.failures import failure_table
from feasilab.service.sheets.learning import learning
from feasilab.service.sheets.paper import paper
from feasilab.service.sheets.versions import versions
from feasilab.service.store.database import Database
from feasilab.service.store.failures import MOST_PLACES
from feasilab.service.tables.table import Table
from feasilab.service.words import counted, moment


def report(
    database: Database,
    selection: Selection,
    baseline: str | None,
    alpha: float,
    entrants: bool = True,
) -> tuple[str, list[str]]:
    """The page, and the warnings that stand on it."""
    check_terms(None, alpha)
    data = read(database, selection, None)
    warn_of_early_stops(data)
    contest = Contest(data, baseline, alpha)
    with database.read() as connection:
        failing = failures.by_problem(connection, data.groups.values())
    for problem, own in list(failing.items())[:MOST_PLACES]:
        data.warn(f"On {problem}, {own.summary}. The report gives the reasons under Failures.")
    handed = handovers(data)
    designed = [each for each in handed if each.is_own]
    # With one method on each of the user's own problems, there is nothing to compare.
    compares = len(designed) < len({sample.spec.problem for sample in data.samples})
    compares |= any(len(block) > 1 for block in data.by_problem.values())
    scored = [each for each in standings(data, entrants) if len(each.rows) > 1] if compares else []
    about_runs = [*filter(None, [learning(data)]), *_unfinished(data)]
    gallery = Gallery(contest)
    sections = [
        *_of_designs(designed),
        Section("Versions", [*filter(None, [versions(data)])]),
        Section("Runs", about_runs),
        *_of_designs([each for each in handed if not each.is_own], is_named=True),
        Section("Failures", [failure_table(failing)] if failing else []),
        *(
            _comparison(contest, scored, handed, gallery)
            if compares
            else _versions_side_by_side(data)
        ),
        Section("To repeat it", [part for each in designed for part in each.repeating]),
        *(_background(data, contest, scored, compares, gallery) if data.samples else ()),
    ]
    sizes = {"method": len(data.colours), "problem": len(data.by_problem)}
    sizes["finished run"] = sum(len(sample.runs) for sample in data.samples)
    page = _template().render(
        name=data.name,
        description=designed[0].description if len(designed) == 1 else "",
        size=", ".join(counted(count, noun) for noun, count in sizes.items() if data.samples),
        made=f"feasilab {metadata.version('feasilab')}, {moment(time.time())}",
        finding=_finding(contest, designed, scored, compares),
        warnings=data.warnings,
        colours=_colours(data),
        sections=[each for each in sections if each.parts],
        **_script(sections),
    )
    return page, data.warnings


def _script(sections: Sequence[Section]) -> dict[str, str]:
    """Only a page with fronts has one. By its hash, the page's policy allows it and no other."""
    if not any(isinstance(part, Explorer) for each in sections for part in each.parts):
        return {"script": ""}
    script = resources.files(__package__).joinpath("explorer.js").read_text("utf-8")
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    return {"script": script, "script_hash": f"sha256-{digest}"}


def _template() -> Template:
    environment = Environment(
        loader=PackageLoader(__package__, "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["pieces"] = pieces
    return environment.get_template("page.html.j2")


def _finding(
    contest: Contest, designed: Sequence[Handover], scored: Sequence[Standings], compares: bool
) -> list[str]:
    """The user's own designs lead. Open campaigns are newer than any run they took over from."""
    data = contest.data
    sentences = [*(text for each in designed for text in each.summary), *open_campaigns(data)]
    if data.samples:
        is_said = not compares and len(data.by_problem) == len(designed)
        sentences += [*map(standing, scored), *finding(contest, says_values=not is_said)]
    return sentences or ["No run has finished yet."]


def _of_designs(handed: Sequence[Handover], is_named: bool = False) -> Iterator[Section]:
    for each in handed:
        for section in each.sections:
            title = f"{section.title}: {each.problem}" if is_named or handed[1:] else section.title
            is_first = section is each.sections[0] and bool(handed[1:] and each.description)
            yield Section(title, [*[Prose([each.description])] * is_first, *section.parts])


def _unfinished(data: Data) -> Iterator[Part]:
    if any(not data.groups[row.group_id].spec.is_campaign for row in data.unfinished):
        yield designs.unfinished(data)
        if not data.samples:  # or else they stand among the plots
            yield from drawn(
                partial(over_time.medians, data, PlotKind.convergence), "The runs so far."
            )


def _versions_side_by_side(data: Data) -> list[Section]:
    is_edited = len({sample.spec.problem for sample in data.samples}) < len(data.by_problem)
    return [Section("Each version's best", [background.best_points(data)])] if is_edited else []


def _comparison(
    contest: Contest, scored: Sequence[Standings], handed: Sequence[Handover], gallery: Gallery
) -> Iterator[Section]:
    data, rivalry = contest.data, len(contest.methods) > 1
    plain = data.part(has_several=False)
    tables = [*(ranking.ranking(contest).shown if rivalry else ()), *summary.summary(data).shown]
    more: list[Table] = [*paper(contest).shown] if rivalry else []
    more += scores.scores_by_problem(data, scored).shown
    more += ranking.tests(contest).shown if rivalry else ()
    if any(sample.best_known is not None for sample in data.samples):
        more += [*targets.expected_evaluations(plain).shown, *targets.within_percent(plain).shown]
    more += cec(plain).shown if any(sample.spec.is_built_in for sample in plain.samples) else ()
    tables = [*scores.scores(data, scored).shown, *tables, background.best_points(data)]
    yield Section("Tables", [*tables, *map(Folded, more)])
    yield Section("Fronts", [*trade_off.of_methods(data, {each.label for each in handed})])
    yield Section("Plots", list(gallery.pictures()))


def _background(
    data: Data, contest: Contest, scored: Sequence[Standings], compares: bool, gallery: Gallery
) -> Iterator[Section]:
    yield Section(
        "Settings", [*filter(None, [background.new_names(data)]), background.settings(data)]
    )
    yield Section("Provenance", [background.provenance(data)])
    tested = compares and len(contest.methods) > 1
    cited = background.references(data, tested, scored, compares, gallery.kinds)
    yield Section("References", [References(cited)] if cited else [])


def _colours(data: Data) -> dict[str, str]:
    """By each method's name in tables, unless several budgets share that name."""
    names = {s.method: s.groups[0].label for s in data.samples}
    return {m: style.Look(n).colour for m, n in data.colours.items() if m == names[m]}
