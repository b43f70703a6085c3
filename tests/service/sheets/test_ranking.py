"""Every column of `rank` is over one set of problems."""

from feasilab.service.analysis.options import Comparison, Selection
from feasilab.service.sheets.compare import rank
from feasilab.service.tables.formats import Format, render

PROBLEMS = ("g01", "g04", "g06", "g07", "g08", "g09")


def runs(first, violation=0):
    return [(first + k, violation) for k in range(10)]


def test_a_half_finished_method_narrows_the_counts_and_the_rates_too(given):
    groups = {(p, "leader"): runs(1000) for p in PROBLEMS}
    groups |= {(p, "whole"): runs(2000, violation=int(p not in PROBLEMS[:2])) for p in PROBLEMS}
    groups |= {(p, "half"): runs(3000) for p in PROBLEMS[:2]}
    lab = given(groups)
    ranks = lab.rank("s")
    assert ranks[["problems", "runs", "feasible_rate"]].values.tolist() == [[2, 20, 1]] * 3
    assert ranks[["wins", "ties", "losses"]].values.tolist()[1:] == [[0, 0, 2]] * 2
    (table,) = rank(lab.database, Selection.of("s"), Comparison(), False).shown
    text = render(table, Format.markdown)
    assert "over 2 problems" in text and "leaves out g06, g07, g08 and g09" in text
    assert len(lab.rank("s", by_problem=True)) == 6 + 2


def test_methods_with_no_problem_in_common_have_no_figures(given):
    groups = [("g01", "a"), ("g01", "b"), ("g04", "c")]
    ranks = given(dict.fromkeys(groups, runs(1000))).rank("s")
    assert ranks[["problems", "runs"]].values.tolist() == [[0, 0]] * 3
    assert ranks[["mean_rank", "ties", "feasible_rate"]].isna().all(axis=None)
