import sys

import pytest

MAIN = sys.modules["__main__"]


@pytest.fixture(autouse=True)
def own_main_module():
    """Streamlit's test runner leaves its script as `__main__`, which a spawned process would then run."""
    sys.modules["__main__"] = MAIN
