"""Live views: pictures that follow the sliders while they are held.

Streamlit carries only the controls' values. Frames travel over a WebSocket of their own, so that a drag
needs no rerun.
"""
