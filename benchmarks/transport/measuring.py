"""Timing, the check that two solvers agree, and Markdown tables."""

import time
from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

Result = TypeVar("Result")
Row = Sequence[str]

COMPARISON = ("Problem", "advlab", "Beside", "Its time", "Speed-up", "Difference")

_MOST_RUNS, _ENOUGH_SECONDS = 7, 0.4


def timed(work: Callable[[], Result]) -> tuple[float, Result]:
    """The least time of a few runs, or of one long run, and the result. Compile beforehand."""
    times: list[float] = []
    while len(times) < _MOST_RUNS and sum(times) < _ENOUGH_SECONDS:
        started = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - started)
    return min(times), result


def compare(
    problem: str, ours: Callable[[], ArrayLike], rival: str, theirs: Callable[[], ArrayLike], tol: float
) -> Row:
    """A row of `COMPARISON`. The answers must agree to a relative `tol` in the ℓ1 norm."""
    ours()
    (our_time, found), (their_time, expected) = timed(ours), timed(theirs)
    difference = float(np.abs(np.subtract(found, expected)).sum() / np.abs(expected).sum())
    require(difference <= tol, f"{problem}: advlab and {rival} differ by {difference:.2g}")
    speed_up = f"{their_time / our_time:.1f}×"
    return problem, duration(our_time), rival, duration(their_time), speed_up, f"{difference:.0e}"


def require(condition: bool, failure: str) -> None:
    if not condition:
        raise RuntimeError(failure)


def duration(seconds: float) -> str:
    return f"{seconds:.2f} s" if seconds >= 0.9995 else f"{seconds * 1000:.3g} ms"


def table(title: str, header: Row, rows: Iterable[Row]) -> None:
    print(f"### {title}\n\n| {' | '.join(header)} |\n{'|---' * len(header)}|")
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)
    print()
