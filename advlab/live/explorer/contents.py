"""Says what a file holds, which of its frames are unfinished, and what was left out."""

import itertools
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass

from advlab.adversarial.solution import Solution
from advlab.datasets.reading.options import counted
from advlab.live.explorer.neighbours import Setting
from advlab.studies.problem import Settings, eps_text

HOLDS_DATA = "The file holds the data: each point's class, weight and place, and any images shown."


@dataclass(frozen=True)
class Contents:
    """`frames` has each setting that the sliders reach, with the reason where the solver refused it.

    `shortage` is why the other settings of the `problem` are not there.
    """

    problem: Settings
    frames: Mapping[Setting, Solution | str]
    shortage: str

    @property
    def steps(self) -> tuple[float, ...]:
        return tuple(sorted({eps for eps, _ in self.frames}))

    @property
    def orders(self) -> tuple[int | None, ...]:
        return (*sorted({order for _, order in self.frames if order}), None)

    @property
    def summary(self) -> str:
        brackets, missing = len(self._brackets), self._wanted - len(self.frames) + len(self._refused)
        parts = [counted(len(self.frames) - len(self._refused), "frame")]
        parts.append(counted(brackets, "bracket") if brackets else "no brackets")
        return ", ".join([*parts, f"{missing:,} left out"] if missing else parts)

    @property
    def notes(self) -> tuple[str, ...]:
        longer = self._solved(lambda found: found.converged > found.least_effort)
        kinds = (
            ("Brackets, where the time ran out and the error lies between two proven bounds", self._brackets),
            ("The error is solved, but the moves may not be the shortest", longer),
            ("Left out as too large to solve", self._refused),
        )
        notes = [f"{what}: {self._places(settings)}." for what, settings in kinds if settings]
        if missing := self._missing():
            notes.insert(0, f"Left out {self.shortage}: {missing}.")
        if self.problem.data.image_shape:
            notes.append("Each frame has only the first page of its images.")
        return (HOLDS_DATA, *notes)

    @property
    def _wanted(self) -> int:
        return len(self.problem.grid.values) * len(self.problem.data.classes)

    @property
    def _brackets(self) -> list[Setting]:
        return self._solved(lambda found: not found.converged)

    @property
    def _refused(self) -> list[Setting]:
        return [at for at, found in self.frames.items() if isinstance(found, str)]

    def _solved(self, test: Callable[[Solution], bool]) -> list[Setting]:
        return [at for at, found in self.frames.items() if isinstance(found, Solution) and test(found)]

    def _missing(self) -> str:
        steps, orders = self.problem.grid.values, range(1, len(self.problem.data.classes))
        no_steps, no_orders = set(steps) - set(self.steps), set(orders) - set(self.orders)
        parts = [f"ε = {_runs(steps, no_steps)}"] if no_steps else []
        if no_orders:
            parts.append(f"order{'s' * (len(no_orders) > 1)} {_runs(orders, no_orders)}")
        return "; ".join(parts)

    def _places(self, settings: Collection[Setting]) -> str:
        """The untruncated frames first. Neighbouring orders with the same values of ε are named together."""
        steps, orders = self.steps, self.orders[:-1]

        def budgets(order: int | None) -> str:
            return _runs(steps, {eps for eps, own in settings if own == order})

        parts = [f"ε = {budgets(None)} untruncated"] if budgets(None) else []
        for text, run in itertools.groupby(orders, budgets):
            first, *rest = run
            if text:
                parts.append(f"ε = {text} at order" + (f"s {first} to {rest[-1]}" if rest else f" {first}"))
        return "; ".join(parts)


def _runs(steps: Sequence[float], chosen: Collection[float]) -> str:
    """Such as "0.1, 0.4 to 0.7", where "to" stands for every one of the `steps` between."""
    runs = ([*map(eps_text, run)] for inside, run in itertools.groupby(steps, chosen.__contains__) if inside)
    return ", ".join(f"{run[0]} to {run[-1]}" if len(run) > 2 else ", ".join(run) for run in runs)
