"""The recipe for a loss in CONTRIBUTING.md, followed for the 0-1 loss counted in points."""

import dataclasses
import io

import numpy as np
import pytest

import advlab
from advlab import cli
from advlab.adversarial.losses import LOSSES, Loss
from advlab.adversarial.solution import CrossEntropy

IRIS = advlab.datasets.load("iris")
RENAMED = {"loss": "mistakes", "probabilities": "promises"}

Mistakes = dataclasses.make_dataclass(
    "Mistakes",
    [RENAMED.get(field.name, field.name) for field in dataclasses.fields(CrossEntropy)],
    namespace={"centers": CrossEntropy.centers, "reach": None},
)


def count_mistakes(found):
    names = {field.name for field in dataclasses.fields(Mistakes)} & vars(found).keys()
    own = {"mistakes": found.risk * len(found.y), "promises": found.potentials}
    return Mistakes(**{name: getattr(found, name) for name in names}, **own)


class Count(Loss):
    result, name, bound, proof, format = Mistakes, "number of mistakes", "mistakes", "promises", 2

    def sweep(self, X, y, budgets, *, on_result, **options):
        advlab.sweep(X, y, budgets, on_result=lambda k, found: on_result(k, count_mistakes(found)), **options)

    def shares(self, result):
        return np.ones(len(result.X))

    def check(self, problem, result, groups, masses):
        if abs((1 - masses.sum()) * len(result.X) - result.mistakes) > 1e-6:
            raise ValueError("the attack forces another number of mistakes")
        return result.promises

    def check_convergence(self, result):
        pass


@pytest.fixture(autouse=True)
def entered(monkeypatch):
    monkeypatch.setitem(LOSSES, "count", Count())


def test_its_result_is_saved_verified_and_turned_into_data():
    file = io.BytesIO()
    advlab.save(count_mistakes(advlab.solve(IRIS.X, IRIS.y, 0.2, norm="linf")), file)
    file.seek(0)
    found = advlab.load(file)
    assert found.mistakes == pytest.approx(12)
    advlab.verify(found)
    assert advlab.attacked(found)[2].sum() == pytest.approx(1)
    with pytest.raises(ValueError, match="another number"):
        advlab.verify(dataclasses.replace(found, mistakes=13))


def test_the_command_takes_it(capsys):
    assert cli.main(["bound", "iris", "--eps", "0.2", "--norm", "linf", "--loss", "count"]) == 0
    printed = capsys.readouterr().out
    assert "mistakes" in printed and "12.0000" in printed
