"""The app's entry point: `streamlit run app.py`, which is also what the `advlab` command runs."""

import streamlit as st

from advlab.ui import server

app = st.App(
    server.SHELL,
    lifespan=server.lifespan,
    routes=server.routes(),
    middleware=server.middleware(),
    on_script_error=server.explain,
)
