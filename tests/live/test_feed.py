"""The feed of frames, without a browser."""

import asyncio
import json
import threading
from dataclasses import replace

import pytest

import advlab
from advlab.engine.disk.keys import Public
from advlab.engine.disk.results import Disk
from advlab.engine.engine import Results
from advlab.engine.work import engine
from advlab.live import channels, feed
from advlab.live.requests import read_request
from advlab.live.view import Control
from advlab.live.views.attack import AttackView
from advlab.studies import solving
from tests import loops
from tests.live.watching import PATIENCE, messages, of_kind, problem_of


def channel_for(seed):
    data = advlab.datasets.load("gaussians", per_class=3, classes=[0, 1, 3], seed=seed)
    problem = problem_of(data, [k / 2 for k in range(11)]).at(eps=2.0)
    return channels.Channel(f"visitor {seed}", AttackView(problem))


async def frames(channel, count, **request):
    """The first frame of each position."""

    def first(found):
        by_position = {}
        for frame in of_kind("frame", found):
            by_position.setdefault((frame["eps"], frame["order"]), frame)
        return list(by_position.values())

    return first(await messages(channel, lambda found: len(first(found)) == count, eps=2, **request))


def test_frames_are_real_solves_and_the_nearest_come_first():
    channel = channel_for(1)
    found = loops.run(frames(channel, 13))
    assert [frame["eps"] for frame in found[:5]] == [2, 1.5, 2.5, 1, 3]
    assert {(frame["eps"], frame["order"]) for frame in found} == {
        *((k / 2, None) for k in range(11)),
        (2, 1),
        (2, 2),
    }
    data = channel.view.data
    for frame in found:
        assert frame["risk"] == pytest.approx(
            advlab.solve(data.X, data.y, frame["eps"], order=frame["order"]).risk
        )


def test_a_room_with_one_request_costs_one_solve(monkeypatch):
    calls, solve = [], advlab.solve
    monkeypatch.setattr(advlab, "solve", lambda *data, **options: calls.append(1) or solve(*data, **options))
    view = channel_for(2).view

    async def room():
        return await asyncio.gather(
            *(frames(channels.Channel(str(k), view), 1, hidden=True) for k in range(30))
        )

    answers = loops.run(room())
    assert len({frame["risk"] for (frame,) in answers}) == 1
    assert len(calls) == 1


def test_a_slow_least_effort_follows_the_first_optimal_attack(monkeypatch):
    improve, allowed = advlab.least_effort, threading.Event()

    def slow(solution, **options):
        assert allowed.wait(PATIENCE)
        return improve(solution, **options)

    def enough(found):
        if of_kind("frame", found):
            allowed.set()
        return any(frame["leastEffort"] for frame in of_kind("frame", found))

    monkeypatch.setattr(advlab, "least_effort", slow)
    first, *_, last = of_kind("frame", loops.run(messages(channel_for(5), enough, eps=2, hidden=True)))
    assert first["provisional"] and not first["leastEffort"] and not last["provisional"]
    assert first["risk"] == last["risk"] > 0


def test_a_refusal_reaches_the_browser_in_words(monkeypatch):
    def refuse(*_, **__):
        raise advlab.TooLarge("too many conflicts")

    monkeypatch.setattr(advlab, "solve", refuse)
    assert loops.run(frames(channel_for(3), 1, hidden=True))[0]["error"] == "too many conflicts"


def test_a_view_that_fails_before_any_work_sends_an_error_frame(monkeypatch):
    def refuse(*_):
        raise ValueError("nothing to attack")

    monkeypatch.setattr(AttackView, "compute", refuse)
    assert loops.run(frames(channel_for(3), 1, hidden=True))[0]["error"] == "nothing to attack"


@pytest.mark.parametrize("ahead", [False, True])
def test_a_passing_lack_of_memory_is_not_the_final_answer(monkeypatch, empty_cache, ahead):
    solve, eps, failed = advlab.solve, 1.5 if ahead else 2.0, []

    def short_once(X, y, budget, **options):
        if budget == eps and not failed:
            failed.append(budget)
            raise MemoryError
        return solve(X, y, budget, **options)

    def there(found):
        return [frame for frame in of_kind("frame", found) if (frame["eps"], frame["order"]) == (eps, None)]

    monkeypatch.setattr(advlab, "solve", short_once)
    monkeypatch.setattr(feed, "RETRY_SECONDS", (0.01,))
    found = loops.run(
        messages(channel_for(60 + ahead), lambda found: any("risk" in f for f in there(found)), eps=2)
    )
    errors = [frame["error"] for frame in there(found) if "error" in frame]
    assert failed and len(errors) == (not ahead) and all("out of memory" in error for error in errors)


def test_a_request_that_arrives_while_the_page_shows_another_scene_is_served_on_its_return():
    channel, other = channel_for(1), channel_for(2).view
    wanted, channel.view = channel.view, other

    async def visit():
        sent = asyncio.Queue()
        line = feed.Feed(channel, sent.put)
        running = asyncio.create_task(line.run())
        line.ask(read_request(json.dumps({"scene": wanted.id, "eps": 2, "hidden": True})))
        await asyncio.sleep(0.05)
        channel.view = wanted
        try:
            return json.loads(await asyncio.wait_for(sent.get(), 20))
        finally:
            running.cancel()

    assert loops.run(visit())["id"] == wanted.id


def test_the_event_loop_never_reads_the_disk(monkeypatch, tmp_path):
    settings = channel_for(7).view.settings
    channel = channels.Channel("visitor", AttackView(replace(settings, data_key=Public(settings.data_key))))
    on_loop, get = [], Disk.get

    def spy(*arguments, **options):
        on_loop.append(asyncio._get_running_loop() is not None)
        return get(*arguments, **options)

    monkeypatch.setattr(Disk, "get", spy)
    for _start in range(2):
        monkeypatch.setattr(engine, "results", Results(Disk(tmp_path)))
        assert not any("error" in frame for frame in loops.run(frames(channel, 5)))
        engine.flush()
    assert list(tmp_path.iterdir()) and on_loop and not any(on_loop)


def test_a_closed_tab_stops_its_solve_and_caches_nothing(monkeypatch):
    channel, solve, begun = channel_for(4), advlab.solve, []

    def slow(*data, callback, **options):
        begun.append(callback)
        while not callback(advlab.Step(0, 0, 0, 1)):
            pass
        return solve(*data, **options)

    async def visit():
        task = asyncio.create_task(frames(channel, 1))
        while not begun:
            await asyncio.sleep(0.01)
        with engine.submit(
            solving.solve(channel.view.settings), solving.FIRST_SECONDS, "observer", "quick"
        ) as job:
            task.cancel()
        return job

    monkeypatch.setattr(advlab, "solve", slow)
    monkeypatch.setattr(solving, "FIRST_SECONDS", 1e6)
    job = loops.run(visit())
    job.future.result(PATIENCE)
    assert job.cancelled
    assert engine.results.get(("solve", channel.view.settings.key)) is None


def test_a_channel_is_found_only_by_its_token_and_only_while_its_session_lasts():
    channel = channels.Channel("visitor")
    token = channels.register(channel)
    assert channels.find(token) is channel
    assert channels.find("visitor") is None
    del channel
    assert channels.find(token) is None


@pytest.mark.parametrize(
    "text",
    [
        *("", "[]", "{}", "[" * 40_000, " " * 60_000),
        *(f'{{"scene": "s", "seconds": {seconds}}}' for seconds in ("NaN", "-1", '"1"', "1e999", "9" * 400)),
    ],
    ids=lambda text: text[:50],
)
def test_a_malformed_request_is_refused(text):
    with pytest.raises(ValueError):
        read_request(text)


@pytest.mark.parametrize("value", [float("nan"), -1, "1", float("inf"), 10**400, None, [1], {}])
def test_a_value_that_makes_no_sense_is_the_default(value):
    at = channel_for(1).view.position({"eps": value, "order": value, "page": value})
    assert at == {"eps": 0, "order": None, "page": 0}


def test_pills_keep_their_own_order_and_drop_strangers():
    pills = Control("etas", "pills", ("1", "0.1", "0.01"), ("1",))
    assert pills.checked(["0.01", "7", "1", "1"]) == ("1", "0.01")
    assert (pills.checked([]), pills.checked("0.1")) == ((), ("1",))
