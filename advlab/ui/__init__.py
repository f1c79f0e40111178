"""The Streamlit app: the shell, the server, the visitor's state, and the pages' parts."""

from pathlib import Path

STATIC = Path(__file__).with_name("static")
