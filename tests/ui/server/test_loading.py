import threading
from types import SimpleNamespace

import pytest

from advlab.engine.work import engine
from advlab.ui import loading


@pytest.mark.parametrize("failing", ["the disk", "a library"])
def test_a_failure_is_logged_and_leaves_no_run_waiting(monkeypatch, caplog, failing):
    def keep_on_disk():
        if failing == "the disk":
            raise RuntimeError("no_such_thing")

    # What would outlast the test in this process is left out.
    monkeypatch.setattr(loading, "gc", SimpleNamespace(disable=int, enable=int, freeze=int))
    monkeypatch.setattr("threadpoolctl.threadpool_limits", int)
    monkeypatch.setattr(engine.compiler, "in_children", False)
    monkeypatch.setattr(loading, "_start_engine", str)
    for name in "_basics", "_go_on", "_libraries":
        monkeypatch.setattr(loading, name, threading.Event())
    monkeypatch.setattr(engine, "keep_on_disk", keep_on_disk)
    monkeypatch.setattr(loading, "_FOR_ANY_PAGE", ("no_such_thing",) if failing == "a library" else ())
    loading.go_on()
    loading._load("127.0.0.1")
    assert loading._basics.is_set() and loading._libraries.is_set()
    assert "no_such_thing" in caplog.text
