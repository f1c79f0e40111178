"""Messages and progress, which go to stderr so that stdout holds only results."""

import shutil
import sys
import time
from collections.abc import Iterable
from contextlib import AbstractContextManager, redirect_stdout, suppress
from pathlib import Path

from advlab.core.files import is_stdout

INTERRUPTED = 130
_BAR_WIDTH = 20
_REDRAW_SECONDS = 0.1
_LOG_SECONDS = 15  # between lines, where no terminal can rewrite one


def say(message: str) -> None:
    """One line. A file's text cannot break it, or send commands to the terminal."""
    line = "".join(
        char if char.isprintable() else " " if char.isspace() else repr(char)[1:-1] for char in message
    )
    status.clear()
    _to_stderr(line + "\n")


def _to_stderr(text: str) -> None:
    with suppress(OSError):  # a closed terminal must not keep the results from their file
        print(text, end="", file=sys.stderr, flush=True)


def printing_beside(files: Iterable[Path]) -> AbstractContextManager[object]:
    """If one of the `files` is standard output, it has that to itself, and what is printed goes to stderr."""
    return redirect_stdout(sys.stderr if any(map(is_stdout, files)) else sys.stdout)


class StatusLine:
    """A line that is rewritten in place. It shows only on a terminal, and gives way to what is said."""

    _width = 0  # shared by all, since a terminal has one last line

    def __init__(self) -> None:
        self._next_draw = 0.0
        self._logged = time.monotonic()

    def show(self, text: str) -> None:
        if sys.stderr.isatty() and time.monotonic() >= self._next_draw:
            self._write(text[: shutil.get_terminal_size().columns - 1])
            self._next_draw = time.monotonic() + _REDRAW_SECONDS

    def report(self, text: str) -> None:
        """Like `show`, for long work. Without a terminal, it prints a line now and then."""
        self.show(text)
        if not sys.stderr.isatty() and time.monotonic() - self._logged >= _LOG_SECONDS:
            say(text)
            self._logged = time.monotonic()

    def clear(self) -> None:
        if self._width:
            self._write("")
        self._next_draw = 0.0

    def _write(self, text: str) -> None:
        _to_stderr(f"\r{text:<{self._width}}\r")
        StatusLine._width = len(text)


status = StatusLine()


class ProgressBar(StatusLine):
    def __init__(self) -> None:
        super().__init__()
        self._began = time.monotonic()

    def advance(self, share: float, text: str) -> None:
        filled = "#" * int(_BAR_WIDTH * share)
        self.report(f"[{filled:.<{_BAR_WIDTH}}] {share:.0%} ({time.monotonic() - self._began:.0f} s) {text}")
