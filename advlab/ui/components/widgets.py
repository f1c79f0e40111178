"""Small pieces that make the pages look and behave alike."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import plotly.graph_objects as go
import streamlit as st

from advlab.studies.parameters import choice
from advlab.ui.state import url

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Streamlit turns these into emoji, icons, links and arrows after it has undone the escapes.
_SHORTCUT = re.compile(r":(?=[\w+/-])|(?<=www)\.|@|-(?=[->])|<(?=[-=])|[>~](?==)", re.IGNORECASE)
_WORD_JOINER = "\u2060"
_PAPER = (
    "From García Trillos, Jacobs, Kim and Werenski, *An optimal transport approach for computing adversarial "
    "training lower bounds in multiclass classification*"
)


def markdown_text(text: object) -> str:
    """Text that shows literally wherever Streamlit reads Markdown: labels, captions, messages and help."""
    joined = _SHORTCUT.sub(rf"\g<0>{_WORD_JOINER}", " ".join(str(text).split()))
    return _PUNCTUATION.sub(r"\\\g<0>", joined)


def page_header(title: str, introduction: str) -> None:
    """A page's title, and two or three sentences on what to look for."""
    st.title(title, anchor=False)
    st.markdown(introduction)


def tied(key: str, value: Any, change: Callable[[Any], object]) -> dict[str, Any]:
    """The arguments that make a widget show `value`, and call `change` with the visitor's next one."""
    st.session_state[key] = value  # on every run: an interrupted one may not have reached the browser
    return {"key": key, "on_change": lambda: change(st.session_state[key])}


def linked(name: str, options: Sequence[Any], default: Any) -> dict[str, Any]:
    """The arguments that keep a widget in the URL under `name`, and remember it while it is hidden."""
    parameter = choice(name, options, default)
    return tied(name, url.value(parameter), lambda value: url.keep(parameter, value))


def tabs(parts: Mapping[str, Callable[[], object]]) -> None:
    """Tabs by title, whose choice is in the URL. Only the open one's part is run."""
    titles = list(parts)
    for tab, show in zip(st.tabs(titles, **linked("tab", titles, titles[0])), parts.values(), strict=True):
        if tab.open:
            with tab:
                show()


def mathematics(text: str, figures: str = "") -> None:
    """A page's last part. `figures` names what it shows of the paper on adversarial bounds."""
    with st.expander("The mathematics"):
        st.markdown(f"{text}\n{_PAPER}, {figures}." if figures else text)


def chart(figure: go.Figure, key: str, description: str, place: Any = None, version: int = 0) -> None:
    """Show a figure here or in a `place`. `description` is for screen readers, and `key` names its image.

    A figure that is drawn again in one run, as it fills in, needs a new `version` each time.
    """
    config = {
        "displaylogo": False,
        "modeBarButtonsToRemove": ["select2d", "lasso2d", "autoScale2d"],
        "toImageButtonOptions": {"filename": key, "scale": 3},
    }
    (place or st).plotly_chart(figure, key=f"{key}_{version}", config=config, alt=description)
