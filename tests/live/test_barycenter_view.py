"""The Barycenter page's frames, through a real feed."""

import base64
from collections import defaultdict

import numpy as np
import pytest

import advlab
from advlab.live.views import barycenter
from advlab.live.views.attack import AttackView
from advlab.live.views.barycenter import BarycenterView
from tests.live.watching import problem_of, screen


@pytest.mark.parametrize(
    ("choice", "values", "meetings"),
    [
        ({"name": "triangle"}, {"eps": 0}, 0),
        ({"name": "triangle"}, {"eps": 1e100}, 1),
        ({"name": "triangle"}, {"eps": 1e100, "order": 1}, 0),
        ({"name": "iris", "classes": (0,), "per_class": 1}, {}, 0),
        ({"name": "gaussians"}, {"eps": 1.5}, 64),
    ],
)
def test_on_flat_data_its_frames_are_the_attacks(choice, values, meetings):
    problem = problem_of(advlab.datasets.load(**choice))
    frame = screen(BarycenterView(problem), **values).frame
    assert frame == screen(AttackView(problem), **values).frame
    assert len(frame["members"]) == meetings
    forced = sum((len(rows) - 1) * mass for rows, mass in zip(frame["members"], frame["masses"], strict=True))
    assert forced == pytest.approx(frame["risk"], abs=1e-6)


def test_images_come_by_set_of_classes_with_the_heaviest_first(monkeypatch):
    monkeypatch.setattr(barycenter, "SETS_A_PAGE", 4)
    data = advlab.datasets.load("mnist", per_class=8, classes=(3, 4, 5, 7, 9))
    view = BarycenterView(problem_of(data))
    assert screen(view, eps=0).frame["gallery"] == {"first": 0, "cards": [], "more": False}
    frames = [screen(view, eps=4.5).frame]
    while frames[-1]["gallery"]["more"]:
        frames.append(screen(view, eps=4.5, page=len(frames)).frame)
    members, arriving = frames[0]["members"], defaultdict(float)
    for rows, mass in zip(members, frames[0]["masses"], strict=True):
        arriving[frozenset(data.y[rows])] += len(rows) * mass
    cards = [card for frame in frames for card in frame["gallery"]["cards"]]
    sets = [frozenset(data.y[members[card["meeting"]]]) for card in cards]
    assert len(frames) > 1 and set(sets) == arriving.keys()
    assert (np.diff([arriving[labels] for labels in sets]) < 1e-6).all()

    pair = next(card for card in cards if len(members[card["meeting"]]) == 2)
    pixels = np.frombuffer(base64.b64decode(pair["center"]), np.uint8)
    assert pixels == pytest.approx(255 * data.X[members[pair["meeting"]]].mean(axis=0), abs=0.51)
