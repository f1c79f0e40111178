import os
import sys

import pytest

MAIN = sys.modules["__main__"]
os.environ["ADVLAB_CACHE"] = "off"  # no test may write to the user's cache folder

# Starts of test ids. These run whole pages or new interpreters, or solve at full size.
SLOW = (
    "tests/browser/",
    "tests/ui/sections/",
    "tests/ui/components/test_upload_script.py",
    "tests/promises/test_links.py",
    "tests/core/test_jit.py",
    "tests/cli/test_saving.py",
    "tests/ui/server/test_launcher.py::test_the_real",
    "tests/cli/test_commands.py::test_a_dask",
    "tests/cli/test_commands.py::test_ctrl_c",
    "tests/cli/test_commands.py::test_the_command_needs_neither",
    "tests/cli/test_commands.py::test_very_many_conflicts",
)


@pytest.hookimpl(tryfirst=True)  # before -m selects
def pytest_collection_modifyitems(items):
    for item in items:
        if item.nodeid.startswith(SLOW):
            item.add_marker(pytest.mark.slow)


@pytest.fixture(autouse=True)
def own_main_module():
    """Streamlit's test runner leaves its script as `__main__`, which a spawned process would then run."""
    sys.modules["__main__"] = MAIN


@pytest.fixture
def empty_cache(monkeypatch):
    from advlab.engine.engine import Results
    from advlab.engine.work import engine

    monkeypatch.setattr(engine, "results", Results())
