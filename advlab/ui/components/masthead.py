"""What stands above every page: the logo, the styles and the navigation bar.

Its files are read once. Each call to the system gives up the interpreter lock, which in a full room takes a
while to get back, and this would make a hundred a run.
"""

import copy
import functools
from urllib.parse import quote

import streamlit as st

from advlab.core import resources
from advlab.live import assets
from advlab.ui import STATIC, navigation

_ICON = assets.ICON.read_text(encoding="utf-8")
_LOGO, _STYLE, _SCRIPT = (
    (STATIC / name).read_text(encoding="utf-8") for name in ("logo.svg", "shell.css", "shell.js")
)
_SCRIPT = _SCRIPT.replace("$PAGES", " ".join(page.path or page.name for page in navigation.PAGES))
_STYLE = _STYLE.replace("$ICON", quote(_ICON))


def draw() -> tuple[navigation.Page, st.Page]:
    """Returns the page that the visitor has chosen, and what runs it."""
    st.set_page_config(page_icon=_ICON, layout="wide", initial_sidebar_state=256)
    st.logo(_LOGO, icon_image=_ICON)
    st.html(f"<style>{_STYLE}</style>")
    with st.container(key="script"):
        st.html(f"<script>{_SCRIPT}</script>", unsafe_allow_javascript=True)
        st.button("Reconnect", key="reconnect")  # hidden; the script presses it
    sections: dict[str, list[st.Page]] = {}
    for entry in navigation.PAGES:
        sections.setdefault(entry.section, []).append(copy.copy(_link(entry)))  # a run marks its own
    chosen = st.navigation(sections, position="top", expanded=True)
    page = next(entry for entry in navigation.PAGES if entry.title == chosen.title)
    st.set_page_config(page_title=f"{page.title} · advlab")
    return page, chosen


@functools.cache
def _link(entry: navigation.Page) -> st.Page:
    script = resources.PAGES / f"{entry.name}.py"
    return st.Page(
        script, title=entry.title, url_path=entry.path or entry.name, default=entry == navigation.PAGES[0]
    )
