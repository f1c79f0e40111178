"""Timing a call in a process of its own, so that its peak memory is its own too."""

import functools
import multiprocessing
import resource
import statistics
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

import advlab
from advlab.adversarial.warmup import compile_kernels
from advlab.core.arrays import Floats, Ints

Points = tuple[Floats, Ints]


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
    """The median time of `work(X, y, *arguments)`, after compilation."""
    _fill_the_cache()
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(_run, work, data, arguments, repeats).result()


@functools.cache
def _fill_the_cache() -> None:
    """Or the first case would show the compiler's memory."""
    compile_kernels(sinkhorn=True)


def _run(work: Callable[..., Any], data: str | Points, arguments: tuple[Any, ...], repeats: int) -> Measured:
    X, y = load(data) if isinstance(data, str) else data
    compile_kernels(sinkhorn=True)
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


def bracket(
    X: Floats, y: Ints, eps: float, time_limit: float, gap: float
) -> tuple[float, float, float | None]:
    """The risk and the gap at the time limit, and when the gap first fell below `gap`."""
    solution = advlab.solve(X, y, eps, time_limit=time_limit)
    reached = next((step.seconds for step in solution.history if step.upper - step.lower < gap), None)
    return solution.risk, solution.gap, reached


def require(condition: bool, fault: str) -> None:
    if not condition:
        raise SystemExit(f"Wrong result: {fault}")


def agree(value: float, other: float, tolerance: float = 1e-6) -> None:
    require(abs(value - other) <= tolerance, f"{value:.8f} differs from {other:.8f}")


def header(*titles: str) -> None:
    row(*titles)
    print("|" + "---|" * len(titles))


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def duration(seconds: float | None) -> str:
    if seconds is None:
        return "not reached"
    return f"{seconds * 1000:.0f} ms" if seconds < 1 else f"{seconds:.1f} s"


def cost(measured: Measured) -> tuple[str, str]:
    return duration(measured.seconds), f"{measured.megabytes:,.0f} MB"
