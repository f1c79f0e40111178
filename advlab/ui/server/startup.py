"""What app.py adds to Streamlit's server."""

import asyncio
import contextlib
import os
import sys
from collections.abc import AsyncIterator
from pathlib import Path

import streamlit as st
from starlette.middleware import Middleware
from starlette.routing import BaseRoute

from advlab import launcher
from advlab.ui import loading
from advlab.ui.server import routes as live_routes
from advlab.ui.server.middleware import announce_waiting, no_delay, remember_static_files

SHELL = Path(__file__).parents[1] / "shell.py"


@contextlib.asynccontextmanager
async def lifespan(_app: object) -> AsyncIterator[None]:
    # Every read and write of the server waits this long behind a computing thread, a hundred times a run.
    # Windows waits in whole milliseconds, and would spin on less.
    sys.setswitchinterval(0.001 if sys.platform == "win32" else 0.0005)
    # OpenMP's limit is otherwise for one thread only, and must be set before scikit-learn loads it.
    os.environ.setdefault("OMP_NUM_THREADS", "1")
    loading.begin(st.get_option("server.address"))
    launcher.on_listening()
    yield
    await asyncio.to_thread(loading.end)


def routes() -> list[BaseRoute]:
    return live_routes.routes(st.get_option("server.baseUrlPath"))


def middleware() -> list[Middleware]:
    return [Middleware(each) for each in (no_delay, remember_static_files, announce_waiting)]


def explain(error: Exception) -> bool:
    """Show a sentence instead of a traceback. Streamlit has already logged the error."""
    from advlab.engine import engine
    from advlab.ui.components.widgets import markdown_text

    if isinstance(error, ValueError):
        st.warning(f"These settings cannot be used: {markdown_text(error)}")
    else:
        (st.warning if isinstance(error, MemoryError) else st.error)(engine.explain(error))
    return True
