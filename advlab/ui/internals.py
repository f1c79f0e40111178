"""All that we use of Streamlit beyond its documented interface. Check it before allowing a newer release.

Style sheets and scripts also name Streamlit's elements by their test ids. The tests look up each of those.
"""

from streamlit.runtime.memory_uploaded_file_manager import MemoryUploadedFileManager
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.web.server.starlette.starlette_websocket import _is_origin_allowed


def session_id() -> str:
    """Empty outside a page's run."""
    context = get_script_run_ctx(suppress_warning=True)
    return context.session_id if context else ""


def in_fragment() -> bool:
    context = get_script_run_ctx(suppress_warning=True)
    return bool(context and context.fragment_ids_this_run)


def is_history_navigation() -> bool:
    """Whether the browser's Back or Forward button began this run."""
    context = get_script_run_ctx()
    return bool(context and context.is_history_navigation)


def release_upload(file_id: str) -> None:
    """Streamlit would hold every file that a visitor has tried until the tab is closed."""
    context = get_script_run_ctx()
    if context is not None and isinstance(context.uploaded_file_mgr, MemoryUploadedFileManager):
        context.uploaded_file_mgr.remove_file(context.session_id, file_id)


def is_origin_allowed(origin: str | None, host: str | None) -> bool:
    """Streamlit's own rule for its WebSocket. For a foreign origin it may wait on the network."""
    return _is_origin_allowed(origin, host)
