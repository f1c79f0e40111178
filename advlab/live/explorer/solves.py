"""Solves as many settings of the two sliders as the time allows, the most useful first."""

import heapq
import math
import threading
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from typing import Any, NamedTuple

import advlab
from advlab.adversarial.refinements.effort import compile_least_effort
from advlab.adversarial.solution import Solution
from advlab.core.errors import Stopped, TooLarge
from advlab.core.progress import Callback
from advlab.core.threads import single_threaded, thread_count
from advlab.live.explorer.neighbours import Neighbours, Setting, is_finished
from advlab.studies.problem import Settings, eps_text

Block = dict[Setting, Solution | str]  # a text says why the solver refused
Report = Callable[[float, str], object]  # the share that is done, and what is being done; true to stop

# Every step at the lowest orders; the middle orders; second tries; and the rest, which seldom tell more.
_STEPS, _MIDDLE, _AGAIN, _REST = range(4)
_LOW_ORDERS, _MIDDLE_ORDERS = 3, 5
_BRIEF_SECONDS, _FIRST_SECONDS = 0.3, 1.5  # of a first try: where time is short, and where it is not
_LONGER = 4  # each further try, and the opening picture
_SOLVING_SHARE = 0.85  # of the time limit, which leaves time to store the frames
_MOST_THREADS = 8  # more would only wait for the interpreter's lock


class _Try(NamedTuple):
    stage: int
    rank: float
    number: int  # in the plan
    setting: Setting
    longer: int = 1


class Solves:
    """`clock` measures one thread's work. `known` gives what has been solved elsewhere."""

    def __init__(
        self,
        problem: Settings,
        seconds: float,
        clock: Callable[[], float],
        report: Report,
        known: Callable[[Settings], Solution | None],
    ) -> None:
        self._problem, self._clock, self._report, self._known = problem, clock, report, known
        self._limit = _SOLVING_SHARE * seconds
        # A large solve uses every core by itself, and two at once would double the memory.
        self._threads = 1 if problem.heavy else min(thread_count(), _MOST_THREADS)
        self._cores = nullcontext if problem.heavy and thread_count() > 1 else single_threaded
        self._neighbours, self._found = Neighbours(), Block()
        self._queue: list[_Try] = []
        self._waiting = Counter[int]()  # tries, by stage
        self._lock, self._stop = threading.Lock(), threading.Event()
        self._finished, self._share = 0, 0.0

    def run(self, opening_order: int | None) -> list[Block]:
        """The blocks that there was time for. Those up to any point make a full grid, with no holes.

        The first has the opening ε and both ends, and no file goes without it.
        """
        compile_least_effort()  # before the clock starts
        blocks = _plan(self._problem, opening_order)
        self._opening, self._needed = (self._problem.eps, opening_order), len(blocks[0][1])
        for count, (stage, setting) in enumerate((stage, at) for stage, block in blocks for at in block):
            self._push(_Try(stage, count, count, setting, _LONGER if setting == self._opening else 1))
        self._total = len(self._queue)
        with ThreadPoolExecutor(self._threads, "advlab-explorer") as pool:
            try:
                for worker in [pool.submit(self._work) for _ in range(self._threads)]:
                    worker.result()
                if self._stop.is_set():
                    raise Stopped
            finally:  # also on Ctrl-C
                self._stop.set()
        done = []
        for _, block in blocks:
            if not self._found.keys() >= set(block):
                break
            done.append({setting: self._best(setting) for setting in block})
        return done

    def _best(self, setting: Setting) -> Solution | str:
        """A later result may have narrowed a bracket, or settled it."""
        found = self._found[setting]
        if isinstance(found, str) or is_finished(found):
            return found
        return self._neighbours.proven(setting) or found

    def _work(self) -> None:
        end = self._clock() + self._limit
        try:
            with self._cores():
                while taken := self._take(end - self._clock()):
                    self._perform(*taken, end)
        except BaseException:
            self._stop.set()
            raise

    def _take(self, left: float) -> tuple[_Try, float] | None:
        """The next try, and its seconds."""
        with self._lock:
            if not self._queue or self._stop.is_set() or (left <= 0 and not self._is_needed(self._queue[0])):
                return None
            job = heapq.heappop(self._queue)
            fair = left * self._threads / self._waiting[job.stage]
            self._waiting[job.stage] -= 1
        if job.longer > 1 or left == math.inf:
            return job, max(job.longer * _FIRST_SECONDS, fair)
        # Most settings need far less than their share, so the hard ones may have twice that.
        least = _FIRST_SECONDS if self._problem.heavy else _BRIEF_SECONDS
        return job, min(max(least, 2 * fair), max(_FIRST_SECONDS, self._limit / 100))

    def _is_needed(self, job: _Try) -> bool:
        return job.stage == _STEPS and job.number < self._needed

    def _push(self, job: _Try) -> None:
        heapq.heappush(self._queue, job)
        self._waiting[job.stage] += 1

    def _perform(self, job: _Try, seconds: float, end: float) -> None:
        (eps, order), deadline = job.setting, min(self._clock() + seconds, end)
        text = f"solving at ε = {eps_text(eps)}" + ("" if order is None else f", order {order}")

        def is_over(_: object = None) -> bool:
            spent = 1 - (end - self._clock()) / self._limit if 0 < self._limit < math.inf else 0.0
            with self._lock:  # a report that waits for its turn holds up every thread
                self._share = min(max(self._share, self._finished / self._total, spent), 1.0)
                if self._report(self._share, text):
                    self._stop.set()
            return self._stop.is_set() or self._clock() >= deadline

        is_over()  # which reports
        if self._stop.is_set():
            return
        try:
            found = self._improved(job.setting, is_over)
        except TooLarge as error:
            self._found.setdefault(job.setting, str(error))
            return
        with self._lock:
            self._found[job.setting] = found
            self._finished += is_finished(found)
            # Once a solve has had the whole time, only a lack of memory leaves it unfinished.
            if not is_finished(found) and seconds < self._limit:
                stage, rank = max(job.stage + 1, _AGAIN), -1 if job.setting == self._opening else eps
                self._push(job._replace(stage=stage, rank=rank, longer=_LONGER * job.longer))

    def _improved(self, setting: Setting, is_over: Callback) -> Solution:
        problem, neighbours = self._problem.at(eps=setting[0], order=setting[1]), self._neighbours
        if known := self._known(problem):
            neighbours.add(known)
        if not (found := neighbours.proven(setting)) or not found.converged:
            data, start = problem.data, neighbours.strongest(setting)
            options: dict[str, Any] = {"weights": data.weights, **problem.options}
            found = advlab.solve(data.X, data.y, problem.eps, start=start, callback=is_over, **options)
            neighbours.add(found)
        if found.converged and not found.least_effort:  # where nothing meets, this takes no time
            neighbours.add(found := advlab.least_effort(found, callback=is_over if found.risk else None))
        return found


def _plan(problem: Settings, opening_order: int | None) -> list[tuple[int, list[Setting]]]:
    """Every setting, in blocks, with their stages. High ones come first, since they may settle lower ones."""
    steps, orders = problem.grid.values, range(1, len(problem.data.classes))
    needed = dict.fromkeys((problem.eps, steps[-1], steps[0]))
    low = dict.fromkeys((None, opening_order, *reversed(orders[:_LOW_ORDERS])))
    blocks = [(_STEPS, [(eps, order) for eps in needed for order in low])]
    for k in sorted(range(1, len(steps)), key=lambda k: (k & -k, k), reverse=True):  # from coarse to fine
        if steps[k] not in needed:
            blocks.append((_STEPS, [(steps[k], order) for order in low]))
    for order in orders:
        if order not in low:
            blocks.append(
                (_MIDDLE if order <= _MIDDLE_ORDERS else _REST, [(eps, order) for eps in steps[::-1]])
            )
    return blocks
