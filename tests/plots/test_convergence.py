import math

import pytest

from advlab.core.progress import Step
from advlab.plots.convergence import bounds_figure, decay_figure, error_figure

HISTORY = (Step(0, 0.0, -math.inf, 1.0, 2.0), Step(1, 0.1, 0.25, 0.75, 0.5), Step(4, 0.3, 0.5, 0.5, 0.0))


def test_bounds_show_only_finite_intervals():
    upper, lower = bounds_figure({"<b>": HISTORY}, against="iteration").data
    assert (upper.x, upper.y, lower.y) == ((1, 4), (0.75, 0.5), (0.25, 0.5))
    assert lower.name == "&lt;b&gt;"


def test_a_tooltip_cannot_round_a_bound_inwards():
    upper, lower = bounds_figure({"a": [Step(0, 0.0, 0, 1), Step(1, 0.1, 2 / 3, 2 / 3)]}).data
    assert (upper.y, lower.y) == ((1, 0.666667), (0, 0.666666))


def test_log_axes_leave_out_zero_and_infinity():
    fig = error_figure({"a": HISTORY})
    assert (fig.data[0].x, fig.data[0].y) == ((0.1,), (0.5,))
    assert fig.layout.xaxis.type == fig.layout.yaxis.type == "log"
    assert error_figure({"a": HISTORY}, of="error", log_x=False).data[0].y == (2.0, 0.5)


def test_guide_lines_have_their_slopes():
    fig = decay_figure({"a": ([1, 100], [2.0, 1.0])}, "T", "error", slopes={"root": -0.5, "linear": -1})
    assert [trace.y[1] for trace in fig.data[1:]] == pytest.approx([0.2, 0.02])
