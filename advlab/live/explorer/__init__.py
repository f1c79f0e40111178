"""The live picture as one HTML file: the app's own component, fed from stored frames.

Nothing here imports Streamlit.
"""

DEFAULT_SECONDS = 120  # for all of a file's solves
