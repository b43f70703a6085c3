"""A logarithmic axis can be read only if it has two labels."""

import unicodedata

import numpy as np
import pytest
from matplotlib.figure import Figure

from support import stored


def plain(raised):
    return unicodedata.normalize("NFKC", raised).replace("−", "-")


def labels(axis):
    """Those in view, by their places."""
    low, high = sorted(axis.get_view_interval())
    places = axis.get_majorticklocs()
    texts = axis.get_major_formatter().format_ticks(places)
    return {x: text for x, text in zip(places, texts, strict=True) if low <= x <= high and text}


@pytest.mark.parametrize("errors", [(4.5, 4.6), (3, 40)])
def test_a_box_plot_of_close_errors(given, errors):
    lab = given({("g24", "a"): [-5.50801327 + error for error in errors]})
    assert len(labels(lab.plot("s", "box").axes[0].xaxis)) >= 2


def test_a_variable_with_a_narrow_range_and_a_short_run(lab, tmp_path):
    (file := tmp_path / "s.toml").write_text(
        "[problem.p]\nvariables = { x = { range = [3, 4], log = true } }\n"
        "minimize = 'x'\nbest_known = 3"
    )
    lab.enqueue("s", methods="de+feasibility", seeds=1, budget=8, file=file, keep_evaluations=True)
    stored.compute(lab)
    for kind in ("variables", "ecdf"):
        assert len(labels(lab.plot("s", kind).axes[0].xaxis)) >= 2


def test_any_span_has_a_few_labels_that_say_where_they_are():
    from feasilab.service.report.plots.log_ticks import log_ticks

    axes, random = Figure().add_subplot(xscale="log"), np.random.default_rng(1)
    log_ticks(axes.xaxis, 5)
    for _ in range(500):
        low = 10 ** random.uniform(-14, 14)
        high = low * 10 ** (10 ** random.uniform(-9, 1.9))
        axes.set_xlim(low, high)
        found = labels(axes.xaxis)
        assert 2 <= len(set(found.values())) == len(found) <= 5, (low, high)
        for place, text in found.items():
            said = float(text) if text.isascii() else 10.0 ** int(plain(text[2:]))
            assert abs(np.log(said / place)) < np.log(high / low) / 100, (low, high)
