"""The optimal attack, and the error that no classifier can beat."""

import streamlit as st

from advlab.plots.style import percent_down
from advlab.ui import settings, solving

problem = settings.current()
found = solving.solution_or_bracket(problem)
st.title(f"No classifier can get below {percent_down(found.risk)} error at ε = {problem.eps:g}")
