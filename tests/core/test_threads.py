import time

from advlab.core import threads
from advlab.core.progress import Monitor


def burn(pieces):
    for _ in range(pieces):
        end = time.thread_time() + 0.01
        while time.thread_time() < end:
            pass
        yield


def test_the_helpers_time_counts_as_the_callers(monkeypatch):
    monkeypatch.setattr(threads, "thread_count", lambda: 2)
    began, own = threads.processor_seconds(), time.thread_time()
    assert threads.run_pieces([burn(10), burn(10)], Monitor())
    assert time.thread_time() - own < 0.1 and threads.processor_seconds() - began >= 0.2


def test_a_callback_that_waits_pauses_the_helpers():
    pieces, moved = [], []

    def endless():
        while True:
            pieces.append(time.sleep(0.001))
            yield

    def pause(_):
        before = len(pieces)
        time.sleep(0.1)
        moved.append(len(pieces) - before)
        return True

    with threads.on_cores(2):
        assert not threads.run_pieces([endless(), endless()], Monitor(pause))
    assert moved[0] <= 2
