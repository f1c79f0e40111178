"""The live picture: an attack that follows the sliders while they are held.

Streamlit carries only the controls' values. Solved frames travel over a WebSocket of their own, so that
a drag needs no rerun.
"""

from advlab.ui.live.component import show

__all__ = ["show"]
