"""Timing a call in a process of its own, so that its peak memory is its own too."""

import multiprocessing
import resource
import statistics
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple
from unittest.mock import patch

import advlab
from advlab.core.arrays import Floats, Ints
from benchmarks.earlier import checkout

Points = tuple[Floats, Ints]

_earlier, _filled, _compared = "", set[str](), list[str]()


class Measured(NamedTuple):
    value: Any
    seconds: float
    megabytes: float  # the whole process at its peak, with the libraries and the data


def load(name: str) -> Points:
    """`mnist-100` is the first 100 points of each class."""
    source, _, count = name.rpartition("-")
    data = (
        advlab.datasets.load(source, per_class=int(count)) if count.isdigit() else advlab.datasets.load(name)
    )
    return data.X, data.y


def measure(work: Callable[..., Any], data: str | Points, *arguments: Any, repeats: int = 1) -> Measured:
    """The median time of `work(X, y, *arguments)`, after compilation.

    Beside an earlier commit, the two take turns, and the next `row` ends with how they compare.
    """
    if not (_earlier and work.__module__ != "benchmarks.baselines"):
        return _apart("", work, data, arguments, repeats)
    turns = [
        [_apart(place, work, data, arguments, repeats) for place in (_earlier, "")]
        for _ in range(1 + (repeats > 1))
    ]
    theirs, ours = (min(runs, key=lambda run: run.seconds) for runs in zip(*turns, strict=True))
    time, memory = ours.seconds / theirs.seconds, ours.megabytes / theirs.megabytes
    words = f"{time:.2f} of the time, {memory:.2f} of the memory"
    gaps = [getattr(run.value, "gap", 0.0) for run in (ours, theirs)]
    _compared.append(words + (f", a gap of {gaps[0]:.2g} against {gaps[1]:.2g}" if max(gaps) > 1e-9 else ""))
    return ours


def set_beside(commit: str) -> None:
    global _earlier
    _earlier = str(checkout(commit, "advlab", "data"))  # without its benchmarks, which would hide ours


def _apart(place: str, *job: Any) -> Measured:
    """In a new process, which finds advlab in `place` if that is given."""
    if place not in _filled:  # or the first case would show the compiler's memory
        _filled.add(place)
        _apart(place, exact_risk, "iris", (0.5,), 1)
    with (
        patch.object(sys, "path", [place, *sys.path] if place else sys.path),
        ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process,
    ):
        return process.submit(_run, *job).result()


def _run(work: Callable[..., Any], data: str | Points, arguments: tuple[Any, ...], repeats: int) -> Measured:
    X, y = load(data) if isinstance(data, str) else data
    for method in ("lp", "sinkhorn"):  # which loads the kernels, in every release
        advlab.solve([[0], [1]], [0, 1], 1, method=method)
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        value = work(X, y, *arguments)
        times.append(time.perf_counter() - began)
    return Measured(value, statistics.median(times), _peak_megabytes())


def _peak_megabytes() -> float:
    if sys.platform == "linux":  # its ru_maxrss starts from the parent's
        words = Path("/proc/self/status").read_text().split()
        return float(words[words.index("VmHWM:") + 1]) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def exact_risk(X: Floats, y: Ints, eps: float, norm: str = "l2", order: int | None = None) -> float:
    solution = advlab.solve(X, y, eps, norm=norm, order=order)
    require(solution.converged, f"the solve at ε = {eps:g} left a gap of {solution.gap:g}")
    return solution.risk


class Bracket(NamedTuple):
    risk: float
    gap: float
    reached: float | None


def bracket(X: Floats, y: Ints, eps: float, time_limit: float, gap: float) -> Bracket:
    """The risk and the gap at the time limit, and when the gap first fell below `gap`."""
    solution = advlab.solve(X, y, eps, time_limit=time_limit)
    reached = next((step.seconds for step in solution.history if step.upper - step.lower < gap), None)
    return Bracket(solution.risk, solution.gap, reached)


def require(condition: bool, fault: str) -> None:
    if not condition:
        raise SystemExit(f"Wrong result: {fault}")


def agree(value: float, other: float, tolerance: float = 1e-6) -> None:
    require(abs(value - other) <= tolerance, f"{value:.8f} differs from {other:.8f}")


def header(*titles: str) -> None:
    titles += ("Beside the earlier commit",) * bool(_earlier)
    row(*titles)
    print("|" + "---|" * len(titles))


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, (*cells, *_compared))) + " |", flush=True)
    _compared.clear()


def duration(seconds: float | None) -> str:
    if seconds is None:
        return "not reached"
    return f"{seconds * 1000:.0f} ms" if seconds < 1 else f"{seconds:.1f} s"


def cost(measured: Measured) -> tuple[str, str]:
    return duration(measured.seconds), f"{measured.megabytes:,.0f} MB"
