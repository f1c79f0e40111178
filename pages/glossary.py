"""One word for each idea, with its symbol and its name in the paper."""

import streamlit as st

from advlab.core.resources import DATA

st.markdown((DATA / "glossary.md").read_text(encoding="utf-8"), anchors=False)
