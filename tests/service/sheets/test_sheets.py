import csv
import io

import numpy as np
import pytest
from pytest import approx

from feasilab.algorithms import solve
from feasilab.problems import InputError, get_problem
from feasilab.service.analysis.options import Comparison, Selection, TableKind
from feasilab.service.sheets.compare import compare, rank
from feasilab.service.tables.formats import Format, render
from support import stored
from support.commands import Command
from support.latex import typeset_text

HOSTILE = '<b>&_%"x'
SEEDS = range(1, 8)


def sheets(lab, study):
    chosen = Selection.of(study)
    return [
        *(compare(lab.database, chosen, Comparison(table=kind)) for kind in TableKind),
        compare(lab.database, chosen, Comparison(baseline="de+feasibility", at=200)),
        *(rank(lab.database, chosen, Comparison(), each) for each in (False, True)),
    ]


def one(lab, problem, method, **options):
    return lab.compare("pair", problems=problem, methods=method, **options)


def test_the_summary_is_that_of_the_runs(solved):
    f = [solve("g06", "runarsson-sr", seed, 6000).f for seed in SEEDS]
    (row,) = one(solved, "g06", "runarsson-sr").itertuples()
    wanted = min(f), np.median(f), np.mean(f), max(f), np.std(f, ddof=1)
    assert (row.best, row.median, row.mean, row.worst, row.std) == approx(wanted)


def test_results_at_a_smaller_budget_are_those_of_shorter_runs(solved):
    f = [solve("g08", "de+feasibility", seed, 500).f for seed in SEEDS]
    (row,) = one(solved, "g08", "de+feasibility", at=500).itertuples()
    assert (row.budget, row.best, row.median, row.worst) == (500, min(f), np.median(f), max(f))


def test_the_cec_report_gives_errors_at_the_marks(solved):
    best = get_problem("g06").best_known
    errors = sorted(solve("g06", "de+feasibility", seed, 5000).f - best for seed in SEEDS)
    table = one(solved, "g06", "de+feasibility", table="cec")
    assert table.evaluations.tolist() == [5000, 6000]
    first = table.iloc[0]
    assert (first.best, first["median"], first.worst) == approx(errors[::3])
    assert first.median_violated == first.mean_violation == 0


def test_the_cec_report_counts_violations_by_size(lab, tmp_path):
    (tmp_path / "s.toml").write_text(
        '[problem.p]\nvariables = { x = [0, 1] }\nminimize = "x"\nsubject_to = ['
        '"0*x + 2 <= 0", "0*x + 0.5 <= 0", "0*x + 0.25 == 0", "0*x + 5e-5 == 0", "x <= 9"]'
    )
    lab.enqueue(file=tmp_path / "s.toml", methods="de+feasibility", seeds=1, budget=50)
    stored.compute(lab)
    row = lab.compare("s", table="cec").iloc[0]
    assert (row.median_violated, row.c_1, row["c_0.01"], row["c_0.0001"]) == (3, 1, 2, 0)
    assert row.mean_violation == approx(2.75 / 5)


def test_expected_evaluations_charge_the_runs_that_missed(solved):
    hits = [solve("g06", "de+feasibility", s, 6000).evaluations_to_target.get(1e-2) for s in SEEDS]
    (row,) = one(solved, "g06", "de+feasibility", target=1e-2).itertuples()
    reached = sum(hit is not None for hit in hits)
    assert (row.reached, row.ert) == (reached, approx(sum(hit or 6000 for hit in hits) / reached))


def test_debs_counts_are_cumulative(given):
    lab = given({("g01", "a"): [-15, -14.85, -14.8, -13.6, -8, -1, (-20, 1)]})
    row = lab.compare("s", table="deb").iloc[0]
    assert row.filter(like="within").tolist() == [2, 3, 3, 4, 4, 5]
    assert (row.beyond_50, row.infeasible) == (1, 1)


def test_the_terminal_marks_ties_and_keeps_the_digits_that_differ(given):
    best = -30665.538671
    lab = given({("g04", "a"): [best], ("g04", "b"): [best + 1e-9], ("g04", "c"): [best + 2e-6]})
    text = render(sheets(lab, "s")[0].shown[0], Format.table)
    assert text.count("-30665.53867*") + text.count("-30665.538671*") == 2
    assert "-30665.538669" in text


@pytest.mark.parametrize("study", ["pair", "dozen", HOSTILE])
def test_every_table_fits_100_columns(solved, study):
    for sheet in sheets(solved, study):
        for table in sheet.shown:
            text = render(table, Format.table)
            assert max(map(len, text.splitlines())) <= 100
            assert "nan" not in text.split() and "None" not in text


def test_latex_compiles_and_sets_every_sign(solved, tmp_path):
    tables = [t for name in ("pair", HOSTILE) for each in sheets(solved, name) for t in each.shown]
    body = "\\clearpage\n".join(render(table, Format.latex) for table in tables)
    assert "\\toprule" in body
    assert "U+" not in typeset_text(body, tmp_path)


def test_a_name_that_looks_like_a_formula_stays_text_in_csv(solved, tmp_path):
    feasilab = Command(tmp_path, FEASILAB_HOME=str(solved.home))
    for arguments in (("compare", "=1+1", "--format", "csv"), ("export", "=1+1")):
        rows = list(csv.DictReader(io.StringIO(feasilab(*arguments).stdout)))
        assert {row["study"] for row in rows} == {"'=1+1"}


def test_a_maximised_problem_keeps_its_sign_and_an_infeasible_one_has_no_statistics(solved):
    table = solved.compare(HOSTILE, methods="de+feasibility").set_index("problem")
    assert 1.3 < table.best["hill"] <= 2**0.5
    assert table.feasible_rate["never"] == 0 and table.loc["never", "best":"std"].isna().all()


def test_several_studies_stand_in_one_ranking(solved):
    ranks = solved.rank(["pair", "swept"], problems="g06", at=2000)
    assert len(ranks) == 4 and ranks.mean_rank.sum() == 10


def test_the_decoders_probes_stand_beside_its_evaluations(solved):
    probes = solved.rank("dozen").set_index("method").constraint_evaluations
    assert probes["de+decoder"] > 600 and probes["de+apm"] == 0


def test_an_unknown_filter_gets_a_suggestion(solved):
    with pytest.raises(InputError, match='Did you mean "runarsson-sr"'):
        solved.compare("pair", methods="runarson-sr")
