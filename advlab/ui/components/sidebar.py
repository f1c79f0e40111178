"""The shared controls. They show `controls.current()` and change it; pages read `settings.current()`."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from advlab.adversarial.geometry.norms import NORMS
from advlab.adversarial.separation import dominance_notice
from advlab.datasets import Entry
from advlab.datasets.reading.reach import amounts_of, uniqueness_notice
from advlab.datasets.reading.result import Profile
from advlab.engine.task import Task
from advlab.studies import drawing
from advlab.studies.parameters import MAX_COUNT, MAX_SEED, MAX_SPREAD, Controls
from advlab.studies.problem import DRAW, UPLOAD, Settings
from advlab.studies.sources import WITH_REACH, class_slots, most_per_class
from advlab.ui import page_work
from advlab.ui.components import columns
from advlab.ui.components.columns import FIXED, MOVES
from advlab.ui.components.widgets import markdown_text, tied
from advlab.ui.state import controls, settings

MAX_PILLS = 12


def draw() -> None:
    values = controls.current()
    problem = settings.sources().resolve(values)
    entry = settings.sources().entry_for(values.data)
    with st.sidebar:
        _data_set(values, entry)
        if entry is None:
            _drawing_start()
        else:
            _classes(values, entry)
            _sample(values, entry)
            if entry.name in WITH_REACH:
                _reach(problem)
        st.segmented_control(
            "Distance",
            list(NORMS),
            format_func=lambda name: f"{NORMS[name].symbol} {NORMS[name].shape}",
            required=True,
            width="stretch",
            help="How a move is measured. ℓ2 is the straight-line distance, so a point can reach a ball. "
            "ℓ∞ is the largest change in any one feature, so it can reach a square.",
            **_bound("norm", values.norm),
        )
        _dominance(problem)
        _downloads()


def _bound(
    name: str, value: Any, scope: object = "", read: Callable[[Any], Any] = lambda v: v
) -> dict[str, Any]:
    """The arguments that tie a widget to a control. Another `scope` gives a fresh widget."""
    key = f"sidebar_{name}_{scope}" if scope else f"sidebar_{name}"
    return tied(key, value, lambda chosen: controls.change(**{name: read(chosen)}))


def _data_set(values: Controls, entry: Entry | None) -> None:
    titles = {name: known.title for name, known in settings.sources().catalogue.items() if known.available}
    titles[DRAW] = "Draw"
    if own := settings.upload():
        titles[UPLOAD] = f"Your data: {own.name}"
    about = entry.description if entry else "Your own points, drawn on the Attack page."
    st.selectbox(
        "Data set",
        list(titles),
        format_func=titles.__getitem__,
        help=f"The labelled points to attack. {about} Choose Draw to place your own.",
        **_bound("data", values.data),
    )


def _classes(values: Controls, entry: Entry) -> None:
    names = dict(zip(class_slots(entry), entry.class_names, strict=True))
    about = "The classes that take part. With fewer, a solve is quicker and the picture simpler."
    scope = f"{entry.name}_{hash(entry.class_names):x}"
    if len(names) <= MAX_PILLS:
        tie = _bound("classes", list(values.classes or names), scope, lambda chosen: chosen or values.classes)
        shown = {slot: markdown_text(name) for slot, name in names.items()}
        st.pills("Classes", names, format_func=shown.__getitem__, selection_mode="multi", help=about, **tie)
    else:
        tie = _bound("classes", list(values.classes or ()), scope, lambda chosen: chosen or None)
        whole = f"All {len(names)}"
        st.multiselect("Classes", names, format_func=names.__getitem__, placeholder=whole, help=about, **tie)


def _sample(values: Controls, entry: Entry) -> None:
    most = most_per_class(entry, values)
    generated = entry.default_spread is not None
    if most <= 2:
        return
    about = f"At most this many points of each class, up to {most:,}. More points take longer to solve."
    tie = _bound("n", values.n or entry.default_per_class, f"{entry.name}_{most}")
    st.number_input("Points per class", 1, most, step=10, help=about, **tie)
    with st.expander("Sampling"):
        st.number_input(
            "Seed",
            0,
            MAX_SEED,
            value=None,
            placeholder="0" if generated else "None: the first points",
            help="Another seed gives other random points."
            if generated
            else "With a seed, each class's points are a random choice instead of the first ones.",
            **_bound("seed", values.seed, entry.name),
        )
        if usual := entry.default_spread:
            about = "The standard deviation of the noise. More overlap means more error."
            tie = _bound("spread", usual if values.spread is None else values.spread, entry.name)
            st.number_input("Spread", 0.0, MAX_SPREAD, step=usual / 4, format="%g", help=about, **tie)


def _reach(problem: Settings) -> None:
    data = problem.data
    amounts = dict(zip(data.feature_names, amounts_of(data).tolist(), strict=True))

    def move(name: str, amount: float) -> None:
        # Naming ε keeps it: the default ε would change with the reach.
        controls.change(reach=tuple((amounts | {name: min(amount, MAX_COUNT)}).values()), eps=problem.eps)

    menu = st.popover("What may move", width="stretch", key="sidebar_reach", on_change="rerun")
    if menu.open:
        profiles = (Profile("numbers", f"{x.min():.6g} to {x.max():.6g}", float(x.std())) for x in data.X.T)
        rows = [
            columns.Row(name, profile, MOVES if amount else FIXED, (MOVES, FIXED), amount)
            for (name, amount), profile in zip(amounts.items(), profiles, strict=True)
        ]
        with menu, st.container(width=560):
            columns.draw(rows, lambda name, role: move(name, float(role == MOVES)), move)
    if notice := uniqueness_notice(data):
        st.warning(notice)


def _drawing_start() -> None:
    sources = {
        entry.title: name for name, entry in settings.sources().catalogue.items() if entry.n_features == 2
    }
    if (own := settings.upload()) and own.X.shape[1] == 2:
        sources["Your data"] = UPLOAD

    def start() -> None:
        source = sources[st.session_state["sidebar_start"]]
        copied = settings.sources().resolve(Controls(data=source, norm=controls.current().norm))
        controls.change(points=drawing.copy_of(copied.data), eps=copied.eps)

    st.menu_button(
        "Start from a data set",
        list(sources),
        key="sidebar_start",
        on_click=start,
        width="stretch",
        help=f"Replace the drawing with a copy of a flat data set, up to {drawing.MAX_POINTS} "
        f"points in {len(drawing.CLASS_NAMES)} classes. The points then travel in the link.",
    )


def _dominance(problem: Settings) -> None:
    """The safety net for a table that was read with an ID among its features, or in very different units."""
    if problem.source != UPLOAD:
        return
    data, key = problem.data, ("dominance", problem.data_key, problem.norm)
    notice = page_work.get(
        Task(
            key,
            lambda _: dominance_notice(data.X, data.y, data.feature_names, problem.norm, data.reach),
            "Measuring the data",
        )
    )
    if notice:
        st.info(f"{markdown_text(notice)} Do either under **Your data**.", icon=":material/warning:")


def _downloads() -> None:
    missing = [entry for entry in settings.sources().catalogue.values() if entry.download]
    if missing:
        with st.expander("More data sets"):
            for entry in missing:
                what = f"All of {entry.title}" if entry.available else entry.title
                st.caption(f"{what} appears here once this has been run on the server:")
                st.code(f"advlab fetch {entry.download}", language=None)
