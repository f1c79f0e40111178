"""Conflicts: pairs of points with different labels that fit in one ball. All of them, or a few a point."""

import math
import threading
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from advlab.adversarial.conflicts.products import ProductSearch
from advlab.adversarial.conflicts.tree import MOST_FEATURES, TreeSearch
from advlab.adversarial.geometry.norms import ASKED, EUCLIDEAN
from advlab.adversarial.problem import Problem
from advlab.core.arrays import Floats, Ints
from advlab.core.errors import TooLarge
from advlab.core.memory import free_bytes
from advlab.core.progress import Monitor
from advlab.core.threads import run_pieces, thread_count

MOST_CONFLICTS = 30_000_000
_BYTES_A_CONFLICT = 100  # with the graph and the search's own copy of it
_FEW_CONFLICTS = 200_000  # too few to ask the system about memory
_DOMINANT = 0.9  # with this share of the variance in its features, a tree also serves many more
_SAMPLE = 200
_FIRST_BLOCK = 256  # columns


@dataclass
class Conflicts:
    """Blocks of (first points, second points, squared distances). Not `complete` if the work ended early."""

    blocks: list[tuple[Ints, Ints, Floats]] = field(default_factory=list)
    complete: bool = False

    def __len__(self) -> int:
        return sum(len(first) for first, _, _ in self.blocks)

    def pairs(self, most: int = 2**62) -> tuple[Ints, Ints]:
        """The first `most` of them."""
        firsts, seconds = [np.empty(0, np.int32)], [np.empty(0, np.int32)]
        for first, second, _ in self.blocks:
            firsts.append(first[:most].astype(np.int32, copy=False))
            seconds.append(second[:most].astype(np.int32, copy=False))
            most -= len(firsts[-1])
        return np.concatenate(firsts), np.concatenate(seconds)


def find_conflicts(problem: Problem, monitor: Monitor) -> Conflicts:
    """All conflicts among the points that have weight."""
    if problem.width == 1:
        return Conflicts(complete=True)
    conflicts = Finder(problem, monitor).among(np.flatnonzero(problem.weights > 0))
    if not conflicts.complete and not monitor.should_stop():
        raise TooLarge(
            f"At ε = {problem.eps:g}, more than {min(len(conflicts), MOST_CONFLICTS):,} pairs of points can "
            "meet, which is more than the limit or the free memory allows. Lower ε or use fewer points."
        )
    return conflicts


class Finder:
    """Where distances need not be `measured`, a pair that surely fits may get NaN as its distance."""

    def __init__(self, problem: Problem, monitor: Monitor, *, measured: bool = True) -> None:
        self._problem, self._monitor, self._random = problem, monitor, np.random.default_rng(0)
        widest, share = np.arange(problem.X.shape[1]), 1.0
        if len(widest) > MOST_FEATURES:
            with np.errstate(over="ignore", invalid="ignore"):
                variances = problem.X[:: 1 + len(problem.X) // _SAMPLE].var(axis=0)
                widest = np.argsort(-variances, kind="stable")[:MOST_FEATURES]
                share = variances[widest].sum() / variances.sum()
        by_products = problem.geometry.ball_test == EUCLIDEAN and not share >= _DOMINANT
        if problem.cells is not None and not by_products and problem.ball_test != ASKED:
            # One more feature sets the cells far apart, so the tree never looks from one into another.
            apart = problem.cells * min(8 / problem.scale, 1e290)
            problem = replace(problem, X=np.column_stack([problem.X, apart]))
            problem.X.flags.writeable = False  # or the kernels would be compiled once more
            widest = np.append(problem.X.shape[1] - 1, widest)
        self._search = ProductSearch(problem, measured) if by_products else TreeSearch(problem, widest)
        self._ready = run_pieces([self._search.prepare()], monitor)

    def among(self, points: Ints, most: float = math.inf) -> Conflicts:
        """Each pair once. It gives up past `most` pairs, or past what memory and the limit allow."""
        return self._collect([(None, points)], most)

    def between(self, rows: Ints, columns: Ints) -> Conflicts:
        return self._collect([(rows, columns)], math.inf)

    def estimate(self, points: Ints) -> float:
        """About how many conflicts these points have, from a sample of them."""
        rows = points[self._random.integers(len(points), size=_SAMPLE)]
        columns = self._random.choice(points, min(len(points), 25 * _SAMPLE), replace=False)
        return len(self.between(rows, columns)) * len(points) ** 2 / (2 * len(rows) * len(columns))

    def sample(self, rows: Ints, columns: Ints, wanted: int) -> tuple[Conflicts, Ints]:
        """About `wanted` random conflicts for each row, or all that it has; and the rows that may have more.

        Random blocks of rows meet random blocks of columns. The blocks grow, and rows with enough drop out.
        """
        size, found = len(self._problem.X), Conflicts(complete=True)
        degrees, left, blocks = np.zeros(size), self._random.permutation(rows), len(columns) // _FIRST_BLOCK
        while len(left) and found.complete:
            blocks = max(blocks, 1)
            columns = self._random.permutation(columns) if blocks > 1 else columns
            tried = min(blocks, len(left))
            jobs = [(np.sort(left[k::tried]), np.sort(columns[k::blocks])) for k in range(tried)]
            # The first blocks tell the density. Where conflicts are rare, most levels can be skipped.
            part = self._collect(jobs[: 1 + tried // 32], math.inf)
            rate = (len(part) + 1) / sum(len(block) for block, _ in jobs[: 1 + tried // 32])
            if blocks > 1 and 4 * rate < wanted:
                blocks = int(blocks * 2 * rate / wanted)
                continue
            rest = self._collect(jobs[1 + tried // 32 :], math.inf)
            first, second = Conflicts(part.blocks + rest.blocks).pairs()
            counts = np.bincount(first, minlength=size)
            kept = self._random.random(len(first), np.float32) * counts[first] <= 2 * wanted
            one_each = np.empty(size, np.int64)  # proofs rely on a row with conflicts showing one
            one_each[first] = np.arange(len(first))
            kept[one_each[counts > 0]] = True
            found.blocks.append((first[kept], second[kept], np.empty(0)))
            found.complete, degrees = part.complete and rest.complete, degrees + counts
            if blocks == 1:
                return found, np.setdiff1d(rows, left[counts[left] <= 2 * wanted], assume_unique=True)
            left, blocks = left[degrees[left] < wanted], blocks // 4
        return found, rows

    def _collect(self, jobs: Iterable[tuple[Ints | None, Ints]], most: float) -> Conflicts:
        if not self._ready:
            return Conflicts()
        jobs = [(rows, columns) for rows, columns in jobs if len(columns) and (rows is None or len(rows))]
        tasks = enumerate(task for job in jobs for task in self._search.tasks(*job))
        found: dict[tuple[int, int], tuple[Ints, Ints, Floats]] = {}
        lock, total, asked, most = threading.Lock(), 0, False, min(most, MOST_CONFLICTS)
        small = sum(len(columns) * len(columns if rows is None else rows) for rows, columns in jobs) < 2**19

        def work() -> Iterator[None]:
            nonlocal total, asked, most
            while total <= most:
                with lock:
                    number, task = next(tasks, (-1, None))
                if number < 0:
                    return
                if not small:
                    yield
                for piece, block in enumerate(task or ()):
                    if (cells := self._problem.cells) is not None:
                        kept = cells[block[0]] == cells[block[1]]
                        block = block[0][kept], block[1][kept], block[2][kept]
                    with lock:
                        if len(block[0]):
                            found[number, piece], total = block, total + len(block[0])
                        if total > _FEW_CONFLICTS and not asked:
                            asked, most = True, min(most, free_bytes() / _BYTES_A_CONFLICT)
                    if total > most:
                        return
                    if not small:
                        yield

        threads = 1 if small or self._search.uses_every_core else thread_count()
        finished = run_pieces([work() for _ in range(threads)], self._monitor)
        return Conflicts([block for _, block in sorted(found.items())], finished and total <= most)
