import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

from advlab.datasets import Dataset
from advlab.studies.problem import digest
from advlab.ui.server import startup


@pytest.mark.parametrize(("unit", "count"), [(1, 0), (1000, 1)])
def test_a_feature_that_supplies_nearly_all_of_the_distance_is_named(unit, count):
    X = np.random.default_rng(0).normal(size=(40, 3)) * [1, unit, 1]
    own = Dataset("own", X, np.arange(40) % 2, (0, 1), ("a", "b"), (0, 1), ("age", "income", "height"))
    app = AppTest.from_file(str(startup.SHELL), default_timeout=180)
    app.session_state["own_data"] = own, digest(own)
    app.query_params["data"] = "upload"
    notices = [notice.value for notice in app.run().sidebar.info]
    assert len(notices) == count and all("income" in text and "scale" in text for text in notices)
