"""The script that Streamlit runs for every page: navigation, the shared controls, then the page."""

import streamlit as st

from advlab.ui import loading, navigation
from advlab.ui.components import masthead

page, chosen = masthead.draw()

# The browser draws the navigation while the server is still loading.
loading.wait_for_basics()
from advlab.studies.parameters import SHARED  # noqa: E402
from advlab.ui import page_work  # noqa: E402
from advlab.ui.components import sidebar  # noqa: E402
from advlab.ui.state import controls, settings, url  # noqa: E402

if page is not navigation.PAGES[0] or st.query_params or "controls" in st.session_state:
    loading.wait_for_libraries()
page_work.begin_run()
arrived = url.begin(page.name, page.remembers)
if page.sidebar != "none":
    names = [name for name in SHARED if name not in page.ignores]
    if arrived:
        controls.read_url(names)
    settings.fit_and_keep(names)
    sidebar.draw()
    url.write()
chosen.run()
if not page.own_url:
    url.finish()
