"""The one protocol for child processes: send a function, answer its questions, and get what it returns.

Run as a module, this is the child. It reads only when it has nothing else to do, since on Windows a pending
read blocks the import of NumPy.
"""

import contextlib
import os
import signal
import subprocess
import sys
import threading
import time
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any, Self, TypeVar

from advlab.engine.pipe import Pipe

T = TypeVar("T")
Ask = Callable[[Any], Any]

_HEARTBEAT_SECONDS = 0.5
_DYING_SECONDS = 2.0


class ChildDied(ChildProcessError):
    """The message says how it ended. Why is not known."""


class Child:
    """Does one call at a time, and ends when this process does. Raises OSError if it cannot be started."""

    def __init__(self) -> None:
        # -P and the path make it find this copy of advlab, whatever the working folder holds.
        path = os.pathsep.join([str(Path(__file__).parents[2]), *filter(None, sys.path)])
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,  # an error comes back with its traceback
            env=os.environ | {"PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"},
            creationflags=getattr(subprocess, "BELOW_NORMAL_PRIORITY_CLASS", 0),
        )
        assert self.process.stdout and self.process.stdin
        self._pipe = Pipe(self.process.stdout, self.process.stdin)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def alive(self) -> bool:
        return self.process.poll() is None

    def call(self, function: Callable[[Ask], T], answer: Ask = lambda _: None, timeout: float = 0.0) -> T:
        """`function(ask)` in the child, where `ask(question)` gives this side's `answer(question)`.

        Raises what the function raises, `Unsendable` before anything is sent, or `ChildDied`. With a
        `timeout`, a child that is still at it after so many seconds is ended.
        """
        message = self._pipe.pack(function, may_forget=True)
        watchdog = threading.Timer(timeout, self.process.kill)
        watchdog.daemon = True
        try:
            if timeout:
                watchdog.start()
            self._pipe.write(message)
            while (reply := self._pipe.receive())[0] not in ("returned", "raised"):
                if reply[0] == "asks":
                    self._pipe.send(answer(reply[1]))
        except (OSError, EOFError):
            raise ChildDied(self._ending()) from None
        except BaseException:
            self.close()  # the two sides are out of step
            raise
        finally:
            watchdog.cancel()
        if reply[0] == "raised":
            raise reply[1]
        return reply[1]

    def close(self) -> None:
        with contextlib.suppress(OSError), self.process:
            self.process.kill()

    def _ending(self) -> str:
        with contextlib.suppress(subprocess.TimeoutExpired):
            self.process.wait(_DYING_SECONDS)
        self.close()
        status = self.process.returncode
        how = f"was ended by signal {-status}" if status < 0 else f"ended with status {status}"
        return f"The process that was working on this {how}."


def _serve() -> None:
    pipe = Pipe(os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb"), leads=False)
    for standard in (0, 1):  # no library may touch the pipes
        os.dup2(os.open(os.devnull, os.O_RDWR), standard)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent
    busy = threading.Event()

    def end_with_parent() -> None:
        with contextlib.suppress(OSError):
            while busy.wait():
                time.sleep(_HEARTBEAT_SECONDS)
                pipe.send(("alive",))
        os._exit(1)

    def ask(question: Any) -> Any:
        pipe.send(("asks", question))
        return pipe.receive()

    def outcome(function: Callable[[Ask], Any]) -> bytes:
        busy.set()
        try:
            return pipe.pack(("returned", function(ask)))
        except Exception as error:
            error.add_note(f"In a child process:\n{traceback.format_exc()}")
            return pipe.pack(("raised", error))
        finally:
            busy.clear()

    threading.Thread(target=end_with_parent, daemon=True).start()
    while True:  # until the parent is gone
        pipe.write(outcome(pipe.receive()))


if __name__ == "__main__":
    _serve()
