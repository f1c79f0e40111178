"""What users stored with a release opens whole, and answers as it did."""

import dataclasses
import pickle

import numpy as np
import pytest

import advlab
from advlab.adversarial import analysis
from advlab.cli import main
from tests.promises.record import LATER, SAMPLES

PICKLES, ANSWERS = {}, {}
for folder in (SAMPLES, LATER):
    PICKLES |= pickle.loads((folder / "objects.pickle").read_bytes())
    with np.load(folder / "answers.npz") as file:
        ANSWERS |= dict(file)

pytestmark = pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")


def opened(name):
    return pickle.loads(PICKLES[name])


@pytest.mark.parametrize("name", PICKLES)
def test_a_pickle_keeps_its_fields_and_can_be_shown_and_pickled_again(name):
    thing = pickle.loads(pickle.dumps(opened(name)))
    assert type(thing).__name__ in repr(thing) or name == "explorer"
    fields = [key for key in ANSWERS if key.startswith(f"{name}.")]
    assert fields
    for key in fields:
        np.testing.assert_array_equal(getattr(thing, key.partition(".")[2]), ANSWERS[key])


@pytest.mark.parametrize("norm", ["l2", "linf"])
def test_a_classifier_predicts_as_it_did_and_fits_again(norm):
    model, data = opened(f"classifier {norm}"), opened("dataset")
    probabilities = model.predict_proba(ANSWERS["queries"])
    np.testing.assert_allclose(probabilities, ANSWERS[f"probabilities {norm}"], rtol=0, atol=1e-12)
    np.testing.assert_array_equal(model.predict(ANSWERS["queries"]), ANSWERS[f"labels {norm}"])
    assert model.fit(data.X, data.y).risk_ == pytest.approx(ANSWERS[f"classifier {norm}.risk_"])


@pytest.mark.parametrize("norm", ["l2", "linf"])
@pytest.mark.parametrize("method", ["lp", "sinkhorn"])
def test_a_solution_verifies_saves_and_starts_a_solve(norm, method, tmp_path):
    solution = opened(f"solution {norm} {method}")
    advlab.verify(solution)
    np.testing.assert_allclose(solution.centers, ANSWERS[f"centers {norm} {method}"], atol=1e-9)
    advlab.save(solution, tmp_path / "again.npz")
    assert advlab.load(tmp_path / "again.npz").risk == solution.risk
    again = advlab.solve(solution.X, solution.y, solution.eps, norm=norm, start=solution)
    assert solution.risk - 1e-9 <= again.risk <= solution.risk + solution.gap + 1e-9


@pytest.mark.parametrize("kind", ["npz", "pickle"])
def test_a_solution_with_none_as_a_class_opens_whole(kind, tmp_path):
    path = SAMPLES / f"none-label.{kind}"
    solution = advlab.load(path) if kind == "npz" else pickle.loads(path.read_bytes())
    assert (solution.y.tolist(), solution.risk) == (["a", None, "b", None], pytest.approx(0.5))
    advlab.verify(solution)
    assert solution.centers.shape == (2, 2)
    assert analysis.class_sets(solution)[frozenset(["a", None, "b"])] == pytest.approx(0.25)
    assert analysis.confusion(solution, ["a", "b", None]).trace() == pytest.approx(0.5)
    assert analysis.lossless_order(solution) == range(3, 4)
    assert advlab.least_effort(solution).y.tolist() == solution.y.tolist()
    advlab.save(solution, tmp_path / "again.npz")
    assert main(["verify", str(tmp_path / "again.npz")]) == 0


@pytest.mark.parametrize(
    "name", ["cross-entropy", "least effort", "float32 solution", "float32 cross-entropy", "float32 eps"]
)
def test_a_result_loads_whole_and_verifies(name):
    path, pickled = LATER / f"{name.replace(' ', '-')}.npz", opened(name)
    loaded = advlab.load(path)
    for field in dataclasses.fields(pickled):
        np.testing.assert_array_equal(getattr(loaded, field.name), getattr(pickled, field.name))
    advlab.verify(pickled)
    assert advlab.attacked(loaded)[2].sum() == pytest.approx(1)
    assert main(["verify", str(path)]) == 0


def test_what_was_made_from_float32_answers_as_it_did_and_starts_a_solve():
    iris, start = advlab.datasets.load("iris"), opened("float32 solution")
    single = iris.X.astype(np.float32)
    probabilities = opened("float32 classifier").predict_proba(single)
    np.testing.assert_allclose(probabilities, ANSWERS["probabilities"], rtol=0, atol=1e-12)
    assert list(opened("float32 interactions").counts(np.float32(0.7)).values()) == ANSWERS["counts"].tolist()
    assert advlab.least_effort(start).risk == start.risk == pytest.approx(8 / 150)
    assert advlab.solve(single, iris.y, 0.2, norm="linf", start=start).risk == pytest.approx(0.08)


def test_an_explorer_saves(tmp_path):
    picture = opened("explorer")
    picture.save(tmp_path / "again.html")
    assert (tmp_path / "again.html").read_bytes() == picture.html


def test_interactions_count_and_a_data_set_divides():
    data = opened("dataset")
    assert opened("interactions").counts(1.0) == advlab.count_interactions(data.X, data.y, 1.0)
    assert advlab.datasets.subset(data, classes=["setosa"], per_class=3).X.shape == (3, 4)


@pytest.mark.parametrize("regularizer", [None, "entropic", "chi2"])
def test_a_semidiscrete_result_assigns_as_it_did(regularizer):
    assigned = opened(f"semidiscrete {regularizer}").assign(np.linspace(0, 1, 9)[:, None])
    np.testing.assert_allclose(assigned, ANSWERS[f"assigned {regularizer}"], atol=1e-9)


def test_fetched_images_load(monkeypatch):
    monkeypatch.setenv("ADVLAB_DATA", str(SAMPLES))
    data = advlab.datasets.load("mnist-full")
    np.testing.assert_array_equal(data.X.reshape(20, 28, 28).mean(axis=2), np.eye(20, 28))
    assert data.y.tolist() == [*range(10)] * 2
