"""What the shared controls amount to: the points to attack, and the attacker's budget."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import streamlit as st

from advlab import datasets
from advlab.datasets import Dataset, Entry
from advlab.datasets.subsets import subset
from advlab.ui.compute import jobs
from advlab.ui.compute.disk.keys import Public
from advlab.ui.state import controls, drawing, url
from advlab.ui.state.grids import grid_for
from advlab.ui.state.parameters import TIED_TO_DATA, USUAL, Controls, changed, shared
from advlab.ui.state.problem import DRAW, UPLOAD, Settings, digest

MAX_GENERATED_PER_CLASS = 500
MAX_VALUES = 16_000_000  # points times features, of a built-in set


def current(allow_empty: bool = False) -> Settings:
    """This visitor's settings. Unless `allow_empty`, a drawing without points ends the page with a hint."""
    settings = resolve(controls.current())
    if len(settings.data.y) == 0 and not allow_empty:
        st.info("Your drawing is empty. Add some points on the Attack page, or choose another data set.")
        url.finish()
        st.stop()
    return settings


def fit_and_keep(names: Iterable[str], defaults: Controls = USUAL) -> None:
    """Fit the controls to their data set, and keep those of `names` that have an effect in the URL."""
    causes = _unused(controls.current())
    values = fitted(controls.current())
    for name in names:
        url.keep(shared(name, defaults), getattr(values, name))
        if name in causes:
            url.drop(name, causes[name])
    st.session_state["controls"] = values


def upload() -> Dataset | None:
    """This visitor's own data set."""
    return st.session_state.get("own_data", (None, None))[0]


def use_upload(data: Dataset | None) -> None:
    """Offer `data` in this visitor's sidebar and choose it; None withdraws it. Needs a rerun to show."""
    st.session_state["own_data"] = (data, None if data is None else digest(data))
    if data is not None or controls.current().data == UPLOAD:
        controls.reset(data=None if data is None else UPLOAD, norm=controls.current().norm)


def catalogue() -> dict[str, Entry]:
    """The built-in sets. Finding out which have been fetched takes calls to the system."""
    return jobs.once_a_run(datasets.catalogue)


def entry_for(source: str) -> Entry | None:
    """What the sidebar offers of a data set; None for the drawing, and for a set that is not there."""
    if source == UPLOAD and (own := upload()):
        most = jobs.run(
            ("largest class", st.session_state["own_data"][1]), lambda _: _largest(own), "Reading"
        )
        slots, features = own.class_slots, own.X.shape[1]
        return Entry(
            UPLOAD, own.name, "Only you can see this data.", slots, own.class_names, features, most, most
        )
    entry = catalogue().get(source)
    return entry if entry and entry.available else None


def most_per_class(entry: Entry, values: Controls) -> int:
    """The app's limit on points a class."""
    if entry.name == UPLOAD:
        return entry.max_per_class
    if entry.default_spread is not None:
        return MAX_GENERATED_PER_CLASS
    return min(entry.max_per_class, MAX_VALUES // (entry.n_features * len(values.classes or entry.classes)))


def class_slots(entry: Entry) -> tuple[int, ...]:
    return entry.classes if entry.name == UPLOAD else tuple(range(len(entry.classes)))


def fitted(values: Controls) -> Controls:
    """`values`, with the default for each that its data set does not allow."""
    values = changed(values, **dict.fromkeys(_misfits(values)))
    if (entry := entry_for(values.data)) is None:
        return replace(values, points=values.points or drawing.first_drawing())
    usual = {"classes": class_slots(entry), "n": entry.default_per_class, "spread": entry.default_spread}
    return changed(values, **{name: None for name, value in usual.items() if getattr(values, name) == value})


def _unused(values: Controls) -> dict[str, str]:
    """Why each value that has no effect has none."""
    problem, causes = resolve(values), _misfits(values)
    if problem.order is None and values.order:
        causes.setdefault("order", "it limits nothing unless it is below the number of classes")
    if problem.source != DRAW:
        causes["points"] = "a drawing needs `data=draw`"
    if not problem.data.image_shape:
        causes["picture"] = "these points are not images"
    return causes


def _misfits(values: Controls) -> dict[str, str]:
    if values.data == DRAW:
        return dict.fromkeys(("classes", "n", "seed", "spread", "view"), "a drawing has no such setting")
    if (entry := entry_for(values.data)) is None:
        if values.data == UPLOAD:
            cause = "an upload is not kept in a link or over a reload. Add the file again under **Your data**"
        else:
            cause = f"this server does not have {catalogue()[values.data].title} yet. See **More data sets**"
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
    if entry.n_features <= 2:
        causes["view"] = "the picture shows all features of this data set"
    elif max(values.view or (0,)) >= entry.n_features:
        causes["view"] = f"the features of this data set are numbered from 0 to {entry.n_features - 1}"
    return causes


def resolve(values: Controls) -> Settings:
    """The settings for any values of the controls, such as a lesson's."""
    values = fitted(values)
    own, own_key = st.session_state["own_data"] if values.data == UPLOAD else (None, None)
    entry = entry_for(values.data)

    def load(_: object) -> tuple[Dataset, str]:
        data = _load(values, entry, own)
        return data, digest(data) if values.data in (DRAW, UPLOAD) else Public(digest(data))

    points = values.points if values.data == DRAW else None
    choice = (values.data, values.classes, values.n, values.seed, values.spread, points, own_key)
    data, key = jobs.run(("data", choice), load, "Loading the data")
    grid = jobs.run(
        ("grid", key, values.norm), lambda _: grid_for(values.data, data, values.norm), "Measuring the data"
    )
    eps = grid.default if values.eps is None else values.eps
    return Settings(values.data, data, key, values.norm, float(eps), None, grid).at(order=values.order)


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
