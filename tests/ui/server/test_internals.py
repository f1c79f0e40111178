"""What we use of Streamlit beyond its documented interface is still there."""

import re
from pathlib import Path

import pytest
import streamlit
from streamlit.runtime.uploaded_file_manager import UploadedFileRec
from streamlit.testing.v1 import AppTest

import advlab.ui
from advlab.ui import internals

UI = Path(advlab.ui.__file__).parent


def reads_its_run():
    import streamlit as st

    from advlab.ui import internals

    st.session_state["seen"] = (
        internals.session_id(),
        internals.in_fragment(),
        internals.is_history_navigation(),
    )


def test_a_run_has_its_context():
    app = AppTest.from_function(reads_its_run, default_timeout=60).run()
    assert not app.exception
    session, in_fragment, through_history = app.session_state["seen"]
    assert session and in_fragment is False and through_history is False
    assert internals.session_id() == ""


def releases(record):
    import streamlit as st
    from streamlit.runtime.scriptrunner import get_script_run_ctx

    from advlab.ui import internals

    files, session = get_script_run_ctx().uploaded_file_mgr, internals.session_id()
    files.add_file(session, record)
    before = files.get_files(session, ["id"])
    internals.release_upload("id")
    st.session_state["counts"] = len(before), len(files.get_files(session, ["id"]))


def test_an_upload_is_released():
    record = UploadedFileRec("id", "table.csv", "text/csv", b"1,2")
    app = AppTest.from_function(releases, args=(record,), default_timeout=60).run()
    assert app.session_state["counts"] == (1, 0)


def test_every_test_id_that_we_name_is_in_streamlits_scripts():
    ours = "".join(
        path.read_text(encoding="utf-8") for kind in ("css", "js") for path in UI.rglob(f"*.{kind}")
    )
    missing = {
        *re.findall(r'data-testid="(\w+)"', ours),
        *re.findall(r"data-(?:test-script-state|stale)\b", ours),
    }
    assert len(missing) > 10
    for path in (Path(streamlit.__file__).parent / "static").rglob("*.js"):
        missing -= set(re.findall(r"[\"'`]((?:st[A-Z]|data-)[\w-]+)[\"'`]", path.read_text(encoding="utf-8")))
    assert missing == set()


@pytest.mark.parametrize("path", [UI, UI.parents[1] / "pages"], ids=["ui", "pages"])
def test_no_other_module_imports_them(path):
    pattern = re.compile(r"^\s*(from|import) streamlit\.(?!testing.v1)", re.MULTILINE)  # that is documented
    users = {file.name for file in path.rglob("*.py") if pattern.search(file.read_text(encoding="utf-8"))}
    assert users <= {"internals.py"}
