import itertools
import math
import subprocess
import sys

import numpy as np
import pytest

import advlab
from advlab.core.threads import single_threaded
from advlab.live.explorer import recording
from advlab.live.explorer.api import problem_for
from advlab.live.explorer.contents import HOLDS_DATA
from advlab.live.explorer.neighbours import Neighbours
from advlab.live.explorer.recording import record
from tests.live.explorer.reading import stored

CLOUDS = advlab.datasets.load("gaussians", per_class=4, classes=[0, 1, 3, 4])
LINE = advlab.datasets.Dataset(
    "line", np.arange(8.0)[:, None], np.arange(8), tuple(range(8)), tuple("abcdefgh"), tuple(range(8)), ("x",)
)


def full_grid(made):
    """The file's steps and orders, each pair of which must have a frame."""
    scene, frames = stored(made.html)
    steps, orders = (control["steps"] for control in scene["controls"][:2])
    assert frames.keys() == set(itertools.product(steps, orders)) and scene["steps"] == steps
    return steps, orders


class Work:
    """A clock on which each new task takes a second."""

    def __init__(self):
        self.tasks = set()

    def clock(self):
        return len(self.tasks)

    def report(self, share, text):
        assert 0 <= share <= 1
        self.tasks.add(text)


@pytest.mark.parametrize("norm", ["l2", "linf"])
def test_every_frame_is_the_least_effort_attack_of_its_setting(norm):
    made = advlab.explorer(CLOUDS, norm, eps_values=[3, 0.8, 1.5, 2.2], time_limit=None)
    assert full_grid(made) == ([0, 0.8, 1.5, 2.2, 3], [1, 2, 3, None])
    assert (made.summary, made.notes) == ("20 frames, no brackets", (HOLDS_DATA,))
    for (eps, order), frame in stored(made.html)[1].items():
        alone = advlab.least_effort(advlab.solve(CLOUDS.X, CLOUDS.y, eps, norm=norm, order=order))
        groups = [sorted(group[group >= 0].tolist()) for group in alone.groups]
        assert frame["risk"] == pytest.approx(alone.risk, abs=1e-9)
        assert sorted(map(sorted, frame["members"])) == sorted(group for group in groups if len(group) > 1)
        assert frame["leastEffort"] and frame["state"] == ("truncated" if order else "exact")


def test_arrays_take_any_labels_and_a_built_in_set_has_the_apps_steps():
    scene, frames = stored(advlab.explorer(([[0.0], [1.0], [9.0]], ["b", 7, "b"]), eps_values=[0.5]).html)
    assert [entry["name"] for entry in scene["classes"]] == ["b", "7"]
    assert frames[0.5, None]["risk"] == pytest.approx(1 / 3)
    steps, _ = full_grid(advlab.explorer(advlab.datasets.load("two-points")))
    assert steps == pytest.approx(np.linspace(0, 1, 51))


def test_one_class_has_only_the_untruncated_order():
    assert full_grid(advlab.explorer((np.eye(3), [1, 1, 1]), eps_values=[1])) == ([0, 1], [None])


def test_without_time_the_ends_and_the_opening_step_are_true_brackets():
    made = advlab.explorer(CLOUDS, time_limit=0)
    assert full_grid(made)[0] == [0, 1.5, 5.5]
    brackets = {at: frame for at, frame in stored(made.html)[1].items() if frame["state"] == "bracket"}
    assert (1.5, None) in brackets
    for (eps, order), frame in brackets.items():
        risk = advlab.solve(CLOUDS.X, CLOUDS.y, eps, order=order).risk
        assert frame["final"] and frame["risk"] <= risk <= frame["risk"] + frame["gap"] + 1e-9
    assert made.summary == f"12 frames, {len(brackets)} brackets, 212 left out"
    assert made.notes[1] == "Left out for lack of time: ε = 0.1 to 1.4, 1.6 to 5.4."
    assert made.notes[2].startswith("Brackets") and "5.5 untruncated" in made.notes[2]


def test_short_time_leaves_out_high_orders_first_and_then_thins_the_steps_evenly():
    def within(seconds):
        work, problem = Work(), problem_for(LINE, "l2", np.arange(17) / 4, False)
        with single_threaded():
            return record(problem, seconds, clock=work.clock, report=work.report)

    made = within(105)
    assert full_grid(made) == (list(np.arange(17) / 4), [1, 2, 3, 4, None])
    assert made.notes[1] == "Left out for lack of time: orders 5 to 7."
    steps, orders = full_grid(within(40))
    assert {0, 1, 2, 3, 4} < set(steps) <= set(np.arange(9) / 2) and orders == [1, 2, 3, None]
    assert full_grid(record(problem_for(LINE, "l2", [4], False), math.inf))[1] == [*range(1, 8), None]


def test_most_settings_are_settled_by_a_neighbour(monkeypatch):
    solved, real = [], advlab.solve
    monkeypatch.setattr(
        advlab, "solve", lambda *given, **options: solved.append(1) or real(*given, **options)
    )
    with single_threaded():
        frames = stored(advlab.explorer(CLOUDS, time_limit=None).html)[1]
    assert len(solved) < len(frames) / 2
    for (eps, order), frame in frames.items():
        assert frame["risk"] == pytest.approx(real(CLOUDS.X, CLOUDS.y, eps, order=order).risk, abs=1e-9)


@pytest.mark.parametrize("norm", ["l2", "linf"])
def test_what_neighbours_prove_passes_verification(norm):
    neighbours, kinds = Neighbours(), set()
    for eps, order in (5, None), (3, 2), (2.2, 3), (1, None):
        neighbours.add(advlab.least_effort(advlab.solve(CLOUDS.X, CLOUDS.y, eps, norm=norm, order=order)))
    for setting in itertools.product((1, 1.6, 2.19, 2.9, 4.9), (3, 2, None)):
        if found := neighbours.proven(setting):
            advlab.verify(found)
            assert (found.eps, found.order) == setting
            kinds.add((found.converged, found.least_effort))
    assert {(True, True), (False, False)} <= kinds


def test_past_the_size_limit_steps_are_left_out_and_then_the_file_is_refused(monkeypatch):
    whole = advlab.explorer(CLOUDS, eps_values=np.arange(13) / 4)
    monkeypatch.setattr(recording, "MAX_BYTES", len(whole.html) - 1000)
    thinned = advlab.explorer(CLOUDS, eps_values=np.arange(13) / 4)
    assert len(thinned.html) <= recording.MAX_BYTES
    assert {0, 1.5, 3} < set(full_grid(thinned)[0]) < set(full_grid(whole)[0])
    assert thinned.notes[1].startswith("Left out to stay under")
    for limit, what in ((20_000, "three values of ε"), (100, "the points alone")):
        monkeypatch.setattr(recording, "MAX_BYTES", limit)
        with pytest.raises(advlab.TooLarge, match=f"{what} would take the file past"):
            advlab.explorer(CLOUDS, eps_values=[1])


def test_a_setting_that_is_too_large_to_solve_says_so(monkeypatch):
    def solve(X, y, eps, real=advlab.solve, **options):
        if eps > 2:
            raise advlab.TooLarge("too many pairs")
        return real(X, y, eps, **options)

    monkeypatch.setattr(advlab, "solve", solve)
    made = advlab.explorer(CLOUDS, eps_values=[1, 3])
    assert stored(made.html)[1][3, None]["error"] == "too many pairs"
    assert made.summary == "8 frames, no brackets, 4 left out"
    assert made.notes[1] == "Left out as too large to solve: ε = 3 untruncated; ε = 3 at orders 1 to 3."


def test_known_attacks_are_not_solved_again_and_a_report_can_stop_the_work(monkeypatch):
    problem = problem_for(CLOUDS, "l2", [2], False)
    known = {
        (eps, order): advlab.solve(CLOUDS.X, CLOUDS.y, eps, order=order)
        for eps, order in itertools.product((0, 2), (1, 2, 3, None))
    }
    monkeypatch.setattr(advlab, "solve", None)
    made = record(problem, math.inf, known=lambda asked: known[asked.eps, asked.order])
    assert all(frame["leastEffort"] for frame in stored(made.html)[1].values())
    with pytest.raises(advlab.Stopped):
        record(problem, math.inf, report=lambda share, text: True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"data": "iris"}, "data must be a pair"),
        ({"data": ([[0.0], [math.nan]], [0, 1])}, "X"),
        ({"data": ([[0.0]], [0, 1])}, "differ in length"),
        ({"data": ([[0.0], [-1e200]], [0, 1])}, "rescale"),
        ({"norm": "l3"}, "norm"),
        ({"eps_values": []}, "above 0"),
        ({"eps_values": [-1]}, "eps"),
        ({"eps_values": 2}, "sequence"),
        ({"time_limit": -1}, "time_limit"),
    ],
)
def test_bad_input_names_its_cause(arguments, message):
    with pytest.raises(ValueError, match=message):
        advlab.explorer(**{"data": CLOUDS} | arguments)


def test_it_needs_no_streamlit_and_importing_advlab_does_not_load_it():
    code = """
import sys, advlab
assert not {"numpy", "advlab.ui"} & sys.modules.keys()
assert callable(advlab.explorer) and "streamlit" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", code], check=True)
