from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.lines import Line2D
from matplotlib.text import Text
from matplotlib.transforms import BboxTransformFrom
from pytest import approx

from feasilab.algorithms import solve
from feasilab.algorithms.methods.method import Method
from feasilab.problems import InputError, Problem
from feasilab.service.analysis.options import Selection
from feasilab.service.analysis.progress import progress_rates
from feasilab.service.analysis.reading import read
from feasilab.service.report.options import PlotKind
from feasilab.service.report.plots import outcomes, over_time, quick_grid
from support import stored

HOSTILE = '<b>&_%"x'
OF_JOURNALS = ("evaluations", "variables")
OF_FRONTS = ("front", "parallel", "igd-plus")
OF_SETTINGS = ("sweep", "sweep-map", "progress")
OF_ANY_STUDY = [k for k in PlotKind if k not in (*OF_SETTINGS, *OF_JOURNALS, *OF_FRONTS)]


@pytest.mark.parametrize("kind", OF_ANY_STUDY)
def test_each_kind_names_both_methods(solved, tmp_path, kind):
    figure = solved.plot("pair", kind, tmp_path / "plot.svg")
    ElementTree.parse(tmp_path / "plot.svg")
    texts = " ".join(each.get_text() for each in figure.findobj(Text))
    assert "de+feasibility" in texts and "runarsson-sr" in texts


@pytest.mark.parametrize(("ending", "start"), [("png", b"\x89PNG"), ("pdf", b"%PDF")])
def test_the_ending_chooses_the_format(solved, tmp_path, ending, start):
    solved.plot("swept", "sweep", tmp_path / f"plot.{ending}")
    assert (tmp_path / f"plot.{ending}").read_bytes().startswith(start)


def test_a_study_name_stays_text(solved, tmp_path):
    figure = solved.plot(HOSTILE, output=tmp_path / "plot.svg")
    ElementTree.parse(tmp_path / "plot.svg")
    assert any(HOSTILE in each.get_text() for each in figure.findobj(Text))


def lines(figure):
    return [line for line in figure.axes[0].lines if len(line.get_xdata()) > 5]


def test_the_convergence_line_ends_at_the_median_error(solved):
    errors = [solve("g06", "runarsson-sr", seed, 6000).error for seed in range(1, 8)]
    (line,) = lines(solved.plot("pair", problems="g06", methods="runarsson-sr"))
    assert line.get_xydata()[-1] == approx([6000, np.median(errors)])


def test_a_method_keeps_its_colour_under_a_filter_and_in_other_plots(solved):
    first, second = (line.get_color() for line in lines(solved.plot("pair", problems="g06")))
    (alone,) = lines(solved.plot("pair", "diversity", problems="g08", methods="runarsson-sr"))
    assert first != second == alone.get_color()


def test_a_plot_that_cannot_be_drawn_says_why_and_leaves_the_old_file(solved, tmp_path):
    (tmp_path / "plot.png").write_text("old")
    with pytest.raises(InputError, match="setting"):
        solved.plot("pair", "sweep", tmp_path / "plot.png")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_the_progress_map_needs_no_study(lab):
    figure = lab.plot(kind="progress", problems="g06", methods="over-penalty", trials=2)
    assert figure.axes[0].collections and not lab.exists


def test_far_from_the_optimum_the_progress_rate_is_that_of_theory():
    # The best of 10 normal steps gains 1.539 σ, their expected maximum.
    bowl = Problem("bowl", [(-9, 9)] * 2, lambda x: (x**2).sum(axis=1), vectorized=True)
    method, sigma = Method.named("es+feasibility"), np.full(2, 0.01)
    (rate,) = progress_rates(bowl, method, np.array([[5.0, 0]]), np.zeros((1, 2)), sigma, 10, 2000)
    assert rate == approx(0.01539, rel=0.03)


def test_a_plot_has_every_problem_or_names_those_it_leaves_out(given, caplog):
    names = [f"g{number:02}" for number in range(1, 25)] + [f"rc{n:02}" for n in range(1, 15)]
    lab = given({(name, "a"): [1e6] for name in names})
    ticks = [
        tick.get_text() for axes in lab.plot("s", "heatmap").axes for tick in axes.get_xticklabels()
    ]
    assert ticks == names == [axes.get_title().split()[0] for axes in lab.plot("s", "box").axes]
    lab.plot("s", "region", problems="g01,g06")
    assert "Left out, without two free variables that can be evaluated here: g01." in caplog.text


@pytest.mark.parametrize("kind", ["convergence", "violation", "feasible-ratio", "box"])
def test_the_reports_quick_drawing_puts_points_and_ticks_where_axes_do(solved, monkeypatch, kind):
    monkeypatch.setattr(quick_grid, "FEWEST_PANELS", 1)
    data = read(solved.database, Selection.of("pair", "g06"), None)
    grid = outcomes.boxes(data) if kind == "box" else over_time.medians(data, PlotKind(kind))
    (axes,), quick = grid.figure().axes, quick_grid.quick_figure(grid)
    (slow,), (fast,) = (
        [line for line in each.findobj(Line2D) if line.get_label() == "runarsson-sr"]
        for each in (axes, quick)
    )
    in_panel = BboxTransformFrom(fast.get_clip_box())
    shares = (axes.transData - axes.transAxes).transform(slow.get_xydata())
    assert (fast.get_transform() + in_panel).transform(fast.get_xydata()) == approx(shares)
    low, high = sorted(axes.get_ylim())
    labels = {t.get_text() for t in axes.get_yticklabels() if low <= t.get_position()[1] <= high}
    assert len(labels) > 1 and labels <= {each.get_text() for each in quick.findobj(Text)}


def test_a_map_has_the_median_error_of_each_pair_of_values(lab):
    settings = {"f": [0.4, 0.8], "cr": [0.1, 0.5, 0.9]}
    lab.enqueue("s", "g04,g06", "de+feasibility", "1..3", budget=2000, settings=settings)
    stored.compute(lab)
    ranks, _, g06 = lab.plot("s", "sweep-map", setting="cr,f").axes
    assert [tick.get_text() for tick in g06.get_xticklabels()] == ["0.1", "0.5", "0.9"]
    assert sum(float(each.get_text()) for each in ranks.texts) == sum(range(1, 7))
    top_left = max(g06.texts, key=lambda each: each.get_position()[1] - each.get_position()[0])
    errors = [
        solve("g06", "de+feasibility", seed, 2000, {"f": 0.8, "cr": 0.1}).error
        for seed in (1, 2, 3)
    ]
    assert float(top_left.get_text()) == approx(np.median(errors), rel=0.05)
    with pytest.raises(InputError, match="takes two of"):
        lab.plot("s", "sweep-map", setting="f")
    with pytest.raises(InputError, match="needs two swept settings"):
        lab.plot("s", "sweep-map", methods="*f=0.4*")


def test_a_title_of_the_users_own_stays_text(solved, tmp_path):
    solved.plot("pair", "ecdf", tmp_path / "plot.svg", title="$5 or $6")
    assert ">$5 or $6<" in (tmp_path / "plot.svg").read_text()
    assert solved.plot("pair", "box", title="").get_suptitle() == ""


def test_an_imported_log_is_drawn_from_its_curve(lab, tmp_path):
    """The error on g01 falls from 9 to 0 in ten evaluations."""
    rows = [f"g01,log,1,{count},{-5 - count},0" for count in range(1, 11)]
    header = "problem,method,seed,evaluations,best_f,violation"
    (tmp_path / "log.csv").write_text("\n".join([header, *rows]))
    lab.import_results(tmp_path / "log.csv", "s", budget=10)
    (line,) = lab.plot("s").axes[0].lines
    assert line.get_xydata().tolist() == [[1, 9], [2, 8], [5, 5], [10, 1e-8]]
    (line,) = lab.plot("s", "ecdf", target=10).axes[0].lines
    assert line.get_ydata().min() == 1
    with pytest.raises(InputError, match="show no diversity"):
        lab.plot("s", "diversity")
