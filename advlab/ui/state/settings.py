"""This visitor's settings, and their own data set."""

from collections.abc import Iterable

import streamlit as st

from advlab import datasets
from advlab.datasets import Dataset
from advlab.studies.parameters import USUAL, Controls, shared
from advlab.studies.problem import UPLOAD, Settings, digest
from advlab.studies.sources import Sources
from advlab.ui import page_work
from advlab.ui.state import controls, url


def sources() -> Sources:
    catalogue = page_work.once_a_run(datasets.catalogue)  # which takes calls to the system
    return Sources(page_work.get, catalogue, st.session_state.get("own_data"))


def current(allow_empty: bool = False) -> Settings:
    """This visitor's settings. Unless `allow_empty`, a drawing without points ends the page with a hint."""
    settings = sources().resolve(controls.current())
    if len(settings.data.y) == 0 and not allow_empty:
        st.info("Your drawing is empty. Add some points on the Attack page, or choose another data set.")
        url.finish()
        st.stop()
    return settings


def fit_and_keep(names: Iterable[str], defaults: Controls = USUAL) -> None:
    """Fit the controls to their data set, and keep those of `names` that have an effect in the URL."""
    causes = sources().unused(controls.current())
    values = sources().fitted(controls.current())
    for name in names:
        url.keep(shared(name, defaults), getattr(values, name))
        if name in causes:
            url.drop(name, causes[name])
    st.session_state["controls"] = values


def upload() -> Dataset | None:
    """This visitor's own data set."""
    return (st.session_state.get("own_data") or (None,))[0]


def use_upload(data: Dataset | None, eps: float | None = None) -> None:
    """Offer `data` in this visitor's sidebar and choose it; None withdraws it. Needs a rerun to show."""
    st.session_state["own_data"] = None if data is None else (data, digest(data))
    if data is not None or controls.current().data == UPLOAD:
        controls.reset(data=data and UPLOAD, norm=controls.current().norm, eps=eps)
