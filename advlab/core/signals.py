"""The signals that ask a process to end."""

import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

_ENDING = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
_ECHO_SECONDS = 1.0  # `timeout` and a closing terminal each send their signal twice


@contextmanager
def signals_held() -> Iterator[None]:
    """Ctrl-C, SIGTERM and SIGHUP take effect once the block is done."""
    with _postponed([*_ENDING, signal.SIGINT], lambda: None):
        yield


@contextmanager
def ending_as_interrupt() -> Iterator[None]:
    """SIGTERM and SIGHUP stop the block as Ctrl-C does, and end the process once it has cleaned up."""
    quiet_until = 0.0

    def interrupt() -> None:
        nonlocal quiet_until
        if time.monotonic() >= quiet_until:
            quiet_until = time.monotonic() + _ECHO_SECONDS
            raise KeyboardInterrupt

    with _postponed(_ENDING, interrupt):
        yield


@contextmanager
def _postponed(numbers: list[int], react: Callable[[], None]) -> Iterator[None]:
    """Only the main thread can handle signals. One that is ignored, as under nohup, stays so."""
    arrived: set[int] = set()

    def note(number: int, _frame: object) -> None:
        arrived.add(number)
        react()

    def deliver(number: int) -> None:
        if number in arrived:
            signal.raise_signal(number)

    with ExitStack() as stack:
        for number in numbers if threading.current_thread() is threading.main_thread() else ():
            if signal.getsignal(number) not in (signal.SIG_IGN, None):
                stack.callback(deliver, number)
                stack.callback(signal.signal, number, signal.signal(number, note))
        yield
