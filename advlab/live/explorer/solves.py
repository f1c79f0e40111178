"""Solves as many settings of the two sliders as the time allows, the most useful first."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import advlab
from advlab.adversarial.refinements.effort import compile_least_effort
from advlab.adversarial.solution import Solution
from advlab.core.errors import Stopped, TooLarge
from advlab.core.progress import Callback
from advlab.live.view import coarse_to_fine
from advlab.studies.problem import Settings, eps_text
from advlab.studies.solving import narrower

Setting = tuple[float, int | None]  # ε and the order
Block = list[Setting]
Report = Callable[[float, str], object]  # the share that is done, and what is being done; true to stop

LOW_ORDERS = 5  # higher ones seldom differ from no truncation, so they come after every step of ε
_FIRST_SECONDS = 1.5  # at least, for a solve and again for its least effort
_FIRST_SHARE = 1 / 200  # of the time limit, if that is more
_LONGER = 4  # each further round, and the opening picture
_IMPROVING_SHARE = 0.3  # of the time left is kept from new blocks


def plan(problem: Settings, opening_order: int | None = None) -> list[Block]:
    """Every setting, in blocks. The blocks up to any point make a full grid, so the sliders have no holes.

    The first has the opening ε and both ends, and no file goes without it.
    """
    steps, orders = problem.grid.values, range(1, len(problem.data.classes))
    needed = dict.fromkeys((problem.eps, steps[0], steps[-1]))
    low = dict.fromkeys((None, *orders[:LOW_ORDERS], opening_order))
    blocks: list[Block] = [[(eps, order) for eps in needed for order in low]]
    blocks += ([(eps, order) for order in low] for eps in coarse_to_fine(steps) if eps not in needed)
    for order in orders[LOW_ORDERS:]:
        blocks += [[(eps, order) for eps in steps]] * (order not in low)
    return blocks


class Solves:
    """`found` has the best attack for each setting, and `refused` the reason where there is none.

    `clock` measures the work. `known` gives what has been solved elsewhere.
    """

    def __init__(
        self,
        problem: Settings,
        seconds: float,
        clock: Callable[[], float],
        report: Report,
        known: Callable[[Settings], Solution | None],
    ) -> None:
        compile_least_effort()  # before the clock starts
        self._problem, self._clock, self._report, self._known = problem, clock, report, known
        self._limit, self._began = seconds, clock()
        self._done, self._text = 0.0, ""
        self.found: dict[Setting, Solution] = {}
        self.refused: dict[Setting, str] = {}

    def run(self, blocks: Sequence[Block]) -> list[Block]:
        """The blocks that there was time for. Each round adds blocks, then improves what is unfinished."""
        first = seconds = max(_FIRST_SECONDS, _FIRST_SHARE * self._limit)
        self._opening, self._total = blocks[0][0], sum(map(len, blocks))
        self._solve(self._opening, _LONGER * first)
        done: list[Block] = []
        while True:
            kept_back = _IMPROVING_SHARE * self._left if math.isfinite(self._limit) else 0.0
            for block in blocks[len(done) :]:
                if done and self._left <= kept_back:
                    break
                for setting in block:
                    if done and self._left <= 0:
                        return done
                    if setting not in self.found:
                        self._solve(setting, first)
                done.append(block)
            self._improve(seconds)
            # Once a solve has had the whole time, only a lack of memory leaves it unfinished.
            settled = seconds >= self._limit or not self._unfinished()
            if self._left <= 0 or (settled and len(done) == len(blocks)):
                return done
            seconds *= _LONGER

    @property
    def _left(self) -> float:
        return self._began + self._limit - self._clock()

    def _unfinished(self) -> list[Setting]:
        """The opening picture; then shorter moves, since they are quicker; untruncated first."""

        def rank(setting: Setting) -> tuple[bool, bool, bool, float]:
            eps, order = setting
            return setting != self._opening, not self.found[setting].converged, order is not None, eps

        return sorted((setting for setting, found in self.found.items() if not _finished(found)), key=rank)

    def _improve(self, seconds: float) -> None:
        """Each setting gets `seconds`, or its part of the time left if that is more."""
        settings = self._unfinished()
        for count, setting in enumerate(settings):
            if self._left <= 0:
                return
            allowed = max(seconds, self._left / (len(settings) - count))
            if not self.found[setting].converged:
                self._solve(setting, allowed)
            if self.found[setting].converged:
                self._announce("shortening the moves", setting)
                found = self._untruncated(setting) or self.found[setting]
                self.found[setting] = advlab.least_effort(found, callback=self._within(allowed))

    def _solve(self, setting: Setting, seconds: float) -> None:
        self._announce("solving", setting)
        (eps, order), data = setting, self._problem.data
        best = self.found.get(setting) or self._known(self._problem.at(eps=eps, order=order))
        if best is None or not best.converged:
            try:
                solved = advlab.solve(
                    data.X,
                    data.y,
                    eps,
                    norm=self._problem.norm,
                    order=order,
                    reach=data.reach,
                    weights=data.weights,
                    start=self._strongest(setting),
                    callback=self._within(seconds),
                )
                best = narrower(best, solved) if best else solved
            except TooLarge as error:
                self.refused[setting] = str(error)
        if best:  # where nothing meets, the least effort takes no time
            self.found[setting] = advlab.least_effort(best) if best.converged and not best.risk else best

    def _strongest(self, setting: Setting) -> Solution | None:
        """Of the attacks so far that are also allowed here."""
        eps, order = setting
        allowed = (
            found
            for found in self.found.values()
            if found.eps <= eps and (found.order or math.inf) <= (order or math.inf)
        )
        return max(allowed, key=lambda found: (found.risk, found.eps), default=None)

    def _untruncated(self, setting: Setting) -> Solution | None:
        """The finished untruncated attack, if it keeps to the order. Its potentials hold at every order."""
        eps, order = setting
        full = self.found.get((eps, None))
        if order is None or full is None or not _finished(full) or (full.groups[:, order:] >= 0).any():
            return None
        return replace(full, order=order, groups=full.groups[:, :order])

    def _within(self, seconds: float) -> Callback:
        deadline = self._clock() + min(seconds, self._left)
        return lambda _: self._stopped() or self._clock() >= deadline

    def _announce(self, doing: str, setting: Setting) -> None:
        eps, order = setting
        self._text = f"{doing} at ε = {eps_text(eps)}" + ("" if order is None else f", order {order}")
        self._done = sum(1 + _finished(found) for found in self.found.values()) / (2 * self._total)
        if self._stopped():
            raise Stopped

    def _stopped(self) -> bool:
        spent = (self._clock() - self._began) / self._limit if self._limit else 1.0
        return bool(self._report(min(max(self._done, spent), 1.0), self._text))


def _finished(solution: Solution) -> bool:
    return bool(solution.converged and solution.least_effort)
