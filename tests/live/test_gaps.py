import plotly.graph_objects as go
import pytest

from advlab.live.views.figures import _break_at_gaps, _sketch_of

STEPS = [0.0, 1.0, 2.0, 3.0]


@pytest.mark.parametrize(("solved", "fill"), [([0.0, 1.0, 2.0], "tozeroy"), ([0.0, 1.0, 3.0], "none")])
def test_nothing_is_shaded_across_an_unsolved_step(solved, fill):
    trace = _sketch_of(go.Figure(go.Scatter(x=solved, y=[0.1, 0.2, 0.9], fill="tozeroy"))).data[0]
    _break_at_gaps(trace, STEPS)
    assert trace["fill"] == fill
