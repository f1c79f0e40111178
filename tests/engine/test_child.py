import os
import threading
import time

import numpy as np
import pytest

from advlab.engine import pipe
from advlab.engine.child import Child, ChildDied


@pytest.fixture(scope="module")
def child():
    with Child() as started:
        yield started


def frozen(size):
    array = np.arange(size, dtype=float)
    array.flags.writeable = False
    return array


def test_a_call_asks_returns_and_raises(child):
    assert child.call(lambda ask: ask(20) + 1, answer=lambda number: 2 * number) == 41
    with pytest.raises(ValueError, match="invalid literal") as raised:
        child.call(lambda _: int("x"))
    assert "Traceback" in raised.value.__notes__[0]


def test_the_pipes_are_not_the_standard_streams(child):
    """A library that prints must not garble them, and on Windows one that looks at stdin would hang."""
    assert child.call(lambda _: (os.write(1, b"noise"), os.read(0, 1))) == (5, b"")


def test_large_read_only_arrays_cross_once_and_come_back_as_themselves(child, monkeypatch):
    points = frozen(100_000)
    assert child.call(lambda _: points) is points
    assert child.call(lambda _: id(points)) == child.call(lambda _: id(points))
    made = child.call(lambda _: frozen(100_000))
    assert made.base is None and not made.flags.writeable and np.array_equal(made, points)
    monkeypatch.setattr(pipe, "MOST_BYTES", 2_000_000)
    for array in [frozen(100_000 + k) for k in range(8)]:
        assert child.call(lambda _, array=array: array) is array
    assert len(child._pipe._shared) <= 3


def test_what_cannot_be_sent_leaves_the_child_usable(child, monkeypatch):
    monkeypatch.setattr(pipe, "MOST_BYTES", 1_000_000)
    small, large, lock = frozen(20_000), frozen(200_000), threading.Lock()
    for function in (lambda _: (small, large), lambda _: lock):
        with pytest.raises(pipe.Unsendable):
            child.call(function)
    assert child.call(lambda _: small) is small


@pytest.mark.parametrize(
    ("function", "timeout", "words"),
    [(lambda _: os._exit(3), 0, "ended with status 3"), (lambda _: time.sleep(600), 0.5, "by signal 9")],
)
def test_a_death_is_told_as_it_was_seen(function, timeout, words):
    with Child() as doomed, pytest.raises(ChildDied, match=words):
        doomed.call(function, timeout=timeout)
