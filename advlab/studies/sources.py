"""What the shared controls amount to: the points to attack, and the attacker's budget."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from advlab import datasets
from advlab.datasets import Dataset, Entry
from advlab.datasets.reading.reach import with_reach
from advlab.datasets.subsets import subset
from advlab.engine.disk.keys import Public
from advlab.engine.task import Task
from advlab.studies import drawing
from advlab.studies.grids import grid_for
from advlab.studies.parameters import TIED_TO_DATA, Controls, changed
from advlab.studies.problem import DRAW, UPLOAD, Settings, digest

WITH_REACH = ("iris", "glass")  # an upload has its reach in its reading
MAX_GENERATED_PER_CLASS = 500
MAX_VALUES = 16_000_000  # points times features, of a built-in set


@dataclass(frozen=True)
class Sources:
    """The data sets that one visitor can choose from. `upload` is their own, with its digest."""

    get: Callable[[Task[Any]], Any]
    catalogue: dict[str, Entry] = field(default_factory=datasets.catalogue)
    upload: tuple[Dataset, str] | None = None

    def entry_for(self, source: str) -> Entry | None:
        """What the sidebar offers of a data set; None for the drawing, and for a set that is not there."""
        if source == UPLOAD and self.upload:
            own, key = self.upload
            most = self.get(Task(("largest class", key), lambda _: _largest(own), "Reading"))
            slots, features = own.class_slots, own.X.shape[1]
            return Entry(
                UPLOAD, own.name, "Only you can see this data.", slots, own.class_names, features, most, most
            )
        entry = self.catalogue.get(source)
        return entry if entry and entry.available else None

    def fitted(self, values: Controls) -> Controls:
        """`values`, with the default for each that its data set does not allow."""
        values = changed(values, **dict.fromkeys(self._misfits(values)))
        if (entry := self.entry_for(values.data)) is None:
            return replace(values, points=values.points or drawing.first_drawing())
        usual = {"classes": class_slots(entry), "n": entry.default_per_class, "spread": entry.default_spread}
        values = replace(values, reach=None) if set(values.reach or ()) == {1} else values
        return changed(
            values, **{name: None for name, value in usual.items() if getattr(values, name) == value}
        )

    def unused(self, values: Controls) -> dict[str, str]:
        """Why each value that has no effect has none."""
        problem, causes = self.resolve(values), self._misfits(values)
        if problem.order is None and values.order:
            causes.setdefault("order", "it limits nothing unless it is below the number of classes")
        if problem.source != DRAW:
            causes["points"] = "a drawing needs `data=draw`"
        if not problem.data.image_shape:
            causes["picture"] = "these points are not images"
        return causes

    def _misfits(self, values: Controls) -> dict[str, str]:
        if values.data == DRAW:
            return dict.fromkeys(
                ("classes", "n", "seed", "spread", "view", "reach"), "a drawing has no such setting"
            )
        if (entry := self.entry_for(values.data)) is None:
            if values.data == UPLOAD:
                cause = "an upload is not kept in a link, or over a reload or a restart of the server"
                cause += ". Add the file again under **Your data**"
            else:
                title = self.catalogue[values.data].title
                cause = f"this server does not have {title} yet. See **More data sets**"
            others = dict.fromkeys(TIED_TO_DATA, "it belongs to the missing data")
            return others | {"data": f"{cause}. **These are the Gaussians instead**"}
        causes, slots = {}, class_slots(entry)
        if not set(values.classes or ()) <= set(slots):
            causes["classes"] = f"the classes of this data set are numbered from {min(slots)} to {max(slots)}"
            values = replace(values, classes=None)
        if (values.n or 0) > (most := most_per_class(entry, values)):
            causes["n"] = f"this data set has at most {most:,} points a class"
        if most <= 2 and (values.n or most) >= most:
            causes["seed"] = "nothing in this data set is random"
        if entry.default_spread is None:
            causes["spread"] = "only generated data has a spread"
        if entry.name not in WITH_REACH:
            causes["reach"] = "only Iris and Glass take it from a link"
        elif values.reach and len(values.reach) != entry.n_features:
            causes["reach"] = f"it needs one number for each of the {entry.n_features} features"
        if entry.n_features <= 2:
            causes["view"] = "the picture shows all features of this data set"
        elif max(values.view or (0,)) >= entry.n_features:
            causes["view"] = f"the features of this data set are numbered from 0 to {entry.n_features - 1}"
        return causes

    def resolve(self, values: Controls) -> Settings:
        """The settings for any values of the controls, such as a lesson's."""
        values = self.fitted(values)
        own, own_key = self.upload if self.upload and values.data == UPLOAD else (None, None)
        entry, norm = self.entry_for(values.data), values.norm

        def load(_: object) -> tuple[Dataset, str]:
            data = _load(values, entry, own)
            data = with_reach(data, dict(zip(data.feature_names, values.reach or (), strict=False)))
            return data, digest(data) if values.data in (DRAW, UPLOAD) else Public(digest(data))

        points = values.points if values.data == DRAW else None
        choice = values.data, values.classes, values.n, values.seed, values.spread, values.reach
        data, key = self.get(Task(("data", choice, points, own_key), load, "Loading the data"))
        measure = Task(("grid", key, norm), lambda _: grid_for(values.data, data, norm), "Measuring the data")
        grid = self.get(measure)
        eps = grid.default if values.eps is None else values.eps
        return Settings(values.data, data, key, norm, float(eps), None, grid).at(order=values.order)


def most_per_class(entry: Entry, values: Controls) -> int:
    """The app's limit on points a class."""
    if entry.name == UPLOAD:
        return entry.max_per_class
    if entry.default_spread is not None:
        return MAX_GENERATED_PER_CLASS
    return min(entry.max_per_class, MAX_VALUES // (entry.n_features * len(values.classes or entry.classes)))


def class_slots(entry: Entry) -> tuple[int, ...]:
    return entry.classes if entry.name == UPLOAD else tuple(range(len(entry.classes)))


def _largest(data: Dataset) -> int:
    return max(int(np.count_nonzero(data.y == label)) for label in data.classes)


def _load(values: Controls, entry: Entry | None, own: Dataset | None) -> Dataset:
    if entry is None:
        return drawing.decode(values.points or "")
    labels = dict(zip(class_slots(entry), own.classes if own else entry.classes, strict=True))
    classes = [labels[slot] for slot in values.classes] if values.classes else None
    count = values.n or entry.default_per_class
    if own:
        return subset(own, classes=classes, per_class=count, seed=values.seed)
    return datasets.load(entry.name, classes=classes, per_class=count, seed=values.seed, spread=values.spread)
