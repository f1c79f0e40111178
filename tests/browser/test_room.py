"""Several visitors on one server, through the load benchmark's tabs."""

import asyncio

import pytest

from benchmarks.tab import Tab
from tests import loops


def test_visitors_drawings_and_controls_stay_apart(server):
    async def draw(tab, distance):
        await tab.open(data="draw")
        await tab.release(points=[[0, 0, 0], [distance, 0, 1]], eps=1)

    async def room():
        near, far, newcomer = tabs = [Tab(server.url) for _ in range(3)]
        await asyncio.gather(draw(near, 2), draw(far, 3))
        await newcomer.open(data="draw")
        await newcomer.set_widget("Data set", string_value="Iris")
        await near.release(eps=1.25)
        for tab in tabs:
            await tab.close()
        return tabs

    near, far, newcomer = loops.run(room())
    assert (near.scene["points"], near.frame["risk"]) == ([[0, 0], [2, 0]], pytest.approx(0.5))
    assert (far.scene["points"], far.frame["risk"]) == ([[0, 0], [3, 0]], pytest.approx(0))
    assert newcomer.frame["risk"] == pytest.approx(0.18666667)
    assert near.errors == far.errors == newcomer.errors == []
