"""Shares the processor between visitors.

Each job has its own thread, and pauses inside `Job.check_in` whenever it is someone else's turn. Turns go
to the visitor who has lately had the least. Slow jobs get the cores that quick ones leave, and long ones and
background work come last, so a quick request does not wait behind a hard one.

A paused job keeps its memory, so slow jobs need one of a few slots. A job that turns out slow while all are
taken is stopped, and begins again once it has one.
"""

import contextlib
import math
import queue
import threading
import time
from collections import Counter
from collections.abc import Callable, Hashable, Iterator
from concurrent.futures import Future
from dataclasses import dataclass
from typing import Any, Literal

from advlab.core.threads import thread_count
from advlab.engine.task import Progress

QUICK_SECONDS = 0.3  # a job that has run for longer is slow
LONG_SECONDS = 1.5  # of processor time make it long: its visitor knows by now that this takes a while
LONG_SHARE = 0.25  # of a core, which long jobs get together however crowded the server is
CROWDED_SECONDS = 1.0  # that the server counts as crowded, once more visitors wait than it has cores
TURN_SECONDS = 0.2  # a running job's head start, so that equal jobs do not swap at every chance
GRACE_SECONDS = 1.0  # an unwanted job waits this long, paused, for the rerun that may want it again
TICK_SECONDS = 0.02  # how often the passing of time alone may change the turns
MEMORY_SECONDS = 10.0  # how quickly a visitor's past use is forgotten
ACTIVE_SECONDS = 0.05  # of such use, from which a visitor has a share of the cores
MAX_HEAVY = 3  # slots for heavy jobs
MAX_SLOW = 6  # slots for the other slow jobs
SLOTS_EACH = 2  # of either kind, for one visitor

# "serial" is one of a long run of requests, such as the points of a curve. "urgent" is the last and brief
# step of an answer. "background" is for a result that nobody waits for yet.
Kind = Literal["quick", "serial", "urgent", "background"]


@dataclass(frozen=True, eq=False)
class Waiter:
    visitor: str
    kind: Kind


class Job:
    """A piece of work in flight. Its `cores` are its visitor's share, among the recent visitors."""

    def __init__(
        self, scheduler: "Scheduler", key: Hashable, work: Callable[["Job"], Any], heavy: bool
    ) -> None:
        self.key = key
        self.future: Future[Any] = Future()
        self.progress = Progress()
        self.seconds = 0.0  # that it has had its turn
        self.cores = 1
        self.started = self.running = self.cancelled = False
        self.admitted = self.postponed = False  # to a slot, or until there is one
        self.blocked = False  # by something that must be done before it can start
        self.heavy = heavy
        self.work = work
        self.waiters: list[Waiter] = []
        self.unwanted_since = math.inf
        self.wake = threading.Event()
        self._scheduler = scheduler

    def check_in(self, progress: Progress) -> bool:
        """Wait for this job's turn, and say whether nobody wants the result any more."""
        self.progress = progress
        self._scheduler.check_in(self)
        while not (self.running or self.cancelled):
            self.wake.wait(GRACE_SECONDS / 4)
            self.wake.clear()
            if not self.running:
                self._scheduler.reschedule()
        return self.cancelled

    @property
    def visitors(self) -> set[str]:
        return {waiter.visitor for waiter in self.waiters}

    @property
    def background(self) -> bool:
        return all(waiter.kind == "background" for waiter in self.waiters)

    @property
    def queue_name(self) -> str:
        if self.slow or self.background:
            return "slow"
        kinds = {waiter.kind for waiter in self.waiters}
        return next(kind for kind in ("urgent", "quick", "serial") if kind in kinds)

    @property
    def slow(self) -> bool:
        return self.heavy or self.postponed or self.seconds > QUICK_SECONDS

    @property
    def long(self) -> bool:
        return self.background or self.progress.seconds > LONG_SECONDS


class Scheduler:
    def __init__(self, cores: int | None = None) -> None:
        self.cores = cores or thread_count()
        self._jobs: dict[Hashable, Job] = {}
        self._use: dict[str, float] = {}
        self._ahead_use = 0.0  # of all background work together
        self._long_use = 0.0
        self._crowded_until = -math.inf
        self._idle: list[queue.SimpleQueue[Job]] = []
        self._clock = time.monotonic()
        self._lock = threading.Lock()

    @contextlib.contextmanager
    def submit(
        self,
        key: Hashable,
        work: Callable[[Job], Any],
        visitor: str,
        kind: Kind = "quick",
        heavy: bool = False,
        after: Future[Any] | None = None,
    ) -> Iterator[Job]:
        """The job for `key`, started unless it is in flight. It stops once everyone has left this block.

        It takes no turn until `after` is done.
        """
        waiter = Waiter(visitor, kind)
        with self._lock:
            job = self._jobs.setdefault(key, Job(self, key, work, heavy))
            job.waiters.append(waiter)
            job.unwanted_since = math.inf
            job.blocked = blocked = after is not None and not after.done() and not job.started
            self._assign_turns()
        if after is not None and blocked:
            after.add_done_callback(lambda _: self._unblock(key))
        try:
            yield job
        finally:
            with self._lock:
                job.waiters.remove(waiter)
                if not job.waiters:
                    job.unwanted_since = time.monotonic()
                self._assign_turns()

    @property
    def crowded(self) -> bool:
        return time.monotonic() < self._crowded_until

    def reschedule(self) -> None:
        with self._lock:
            self._keep_up()

    def check_in(self, job: Job) -> None:
        """`reschedule`, from the one place where `job` can be stopped."""
        with self._lock:
            self._keep_up()
            if job.slow and not (job.admitted or job.cancelled):
                job.admitted = self._has_slot_for(job)
                job.postponed = job.cancelled = not job.admitted

    def _unblock(self, key: Hashable) -> None:
        with self._lock:
            if job := self._jobs.get(key):
                job.blocked = False
                self._assign_turns()

    def _keep_up(self) -> None:
        if time.monotonic() - self._clock >= TICK_SECONDS:
            self._assign_turns()

    def _has_slot_for(self, job: Job) -> bool:
        slots = MAX_HEAVY if job.heavy else MAX_SLOW
        taken = [other for other in self._jobs.values() if other.admitted and other.heavy == job.heavy]
        own = sum(bool(other.visitors & job.visitors) for other in taken)
        return len(taken) < (slots // 2 if job.background else slots) and own < SLOTS_EACH

    def _assign_turns(self) -> None:
        self._charge_time()
        for job in list(self._jobs.values()):
            if not job.waiters and (not job.started or self._clock - job.unwanted_since > GRACE_SECONDS):
                job.cancelled = True
                job.wake.set()
                del self._jobs[job.key]

        # Quick jobs have turns of their own, because a slow one may take a while to notice a pause.
        half = max(1, self.cores // 2)
        turns = {"quick": self.cores, "serial": half, "urgent": half}
        taken, may_look_ahead = Counter[str](), True
        # Nobody's own look-ahead competes with the slow work that they are waiting for.
        held_up = {
            each for job in self._jobs.values() if job.slow and not job.background for each in job.visitors
        }
        for job in sorted(self._jobs.values(), key=self._rank):
            queue_name = job.queue_name
            needs_slot = job.slow and not job.started
            was_running = job.running
            job.running = (
                bool(job.waiters)
                and not job.blocked
                and (
                    self._has_core_for(job, taken)
                    if queue_name == "slow"
                    else taken[queue_name] < turns[queue_name]
                )
                and (not job.background or (may_look_ahead and not job.visitors <= held_up))
                and (not needs_slot or self._has_slot_for(job))
            )
            if job.running:
                taken["long" if job.long else queue_name] += 1
                job.admitted |= needs_slot
                may_look_ahead &= (
                    not job.background and taken["quick"] < self.cores and taken["serial"] < half
                )
                if not was_running:
                    self._resume(job)
        waiting = [job for job in self._jobs.values() if not (job.long or job.blocked)]
        if len(waiting) > self.cores and len({each for job in waiting for each in job.visitors}) > self.cores:
            self._crowded_until = self._clock + CROWDED_SECONDS

    def _has_core_for(self, job: Job, taken: Counter[str]) -> bool:
        """For a slow job, after those that rank before it have `taken` theirs."""
        spare = taken.total() < self.cores
        if not job.long:
            return spare or not taken["slow"]
        starved = self._long_use < LONG_SHARE * MEMORY_SECONDS and not taken["long"]
        return starved or (spare and taken["long"] < max(1, self.cores - 1))

    def _charge_time(self) -> None:
        now = time.monotonic()
        elapsed, self._clock = now - self._clock, now
        fade = math.exp(-elapsed / MEMORY_SECONDS)
        self._use = {visitor: use * fade for visitor, use in self._use.items() if use * fade > 1e-4}
        self._ahead_use *= fade
        self._long_use *= fade
        for job in self._jobs.values():
            if job.running:
                job.seconds += elapsed
                for waiter in job.waiters:
                    share = elapsed / len(job.waiters)
                    self._use[waiter.visitor] = self._use.get(waiter.visitor, 0.0) + share
                self._ahead_use += elapsed * job.background
                self._long_use += elapsed * job.long

    def _rank(self, job: Job) -> tuple[int, float, float]:
        """Looking ahead counts as one more visitor, so that it and a hard solve do not starve each other."""
        use = min((self._use.get(visitor, 0.0) for visitor in job.visitors), default=math.inf)
        # A quick job keeps its turn, so that few are half done at once. A serial one does not, or each of a
        # light page's many jobs would wait for a whole job of a hard page.
        if job.running:
            use -= TURN_SECONDS if job.slow or job.queue_name == "serial" else math.inf
        return 2 if job.long else job.slow, self._ahead_use if job.background else use, use

    def _resume(self, job: Job) -> None:
        if job.started:
            job.wake.set()
            return
        job.started = True
        others = {visitor for visitor, use in self._use.items() if use > ACTIVE_SECONDS} - job.visitors
        job.cores = 1 if job.background else max(1, self.cores // (1 + len(others)))
        # Starting a thread waits for it, which would hold up every request.
        if not self._idle:
            self._idle.append(queue.SimpleQueue())
            threading.Thread(target=self._serve, args=self._idle[-1:], name="advlab-job", daemon=True).start()
        self._idle.pop().put(job)

    def _serve(self, inbox: "queue.SimpleQueue[Job]") -> None:
        while True:
            self._run(inbox.get())
            with self._lock:
                self._idle.append(inbox)

    def _run(self, job: Job) -> None:
        try:
            result = job.work(job)
        except Exception as error:
            if self._retire(job):
                job.future.set_exception(error)
        else:
            if self._retire(job):
                job.future.set_result(result)

    def _retire(self, job: Job) -> bool:
        """False if the job was only stopped to wait for a slot."""
        with self._lock:
            self._charge_time()
            listed = self._jobs.get(job.key) is job
            again = listed and job.cancelled
            if again:
                job.cancelled = job.started = job.running = False
                job.seconds, job.progress = 0.0, Progress()
            elif listed:
                del self._jobs[job.key]
            self._assign_turns()
        return not again
