import itertools

import pytest

import advlab
from tests.adversarial import known

# All of MNIST is checked by the benchmarks.
RISKS = [row for row in known.rows("risks") if row["data"] != "mnist"]
COUNTS = {
    case: {int(row["order"]): int(row["count"]) for row in rows}
    for case, rows in itertools.groupby(
        known.rows("counts"), lambda row: (row["data"], row["norm"], float(row["eps"]))
    )
    if case[0] != "mnist"
}


@pytest.mark.parametrize("row", RISKS, ids=lambda row: "{data}-{norm}-{eps}-order{order}".format(**row))
def test_risk(row):
    order = int(row["order"]) if row["order"] else None
    solution = advlab.solve(*known.points(row["data"]), float(row["eps"]), norm=row["norm"], order=order)
    assert solution.risk == pytest.approx(float(row["risk"]), abs=1e-6)
    assert solution.converged
    assert solution.gap <= 1e-9
    assert len(solution.groups) <= len(solution.X)
    advlab.verify(solution)


@pytest.mark.parametrize(("data", "norm", "eps"), COUNTS)
def test_counts(data, norm, eps):
    assert advlab.count_interactions(*known.points(data), eps, norm=norm) == COUNTS[data, norm, eps]


@pytest.mark.parametrize(("data", "norm"), [("gaussians-30", "l2"), ("iris", "linf"), ("mnist-100", "l2")])
def test_one_pass_gives_the_counts_at_every_budget(data, norm):
    expected = {case[2]: counts for case, counts in COUNTS.items() if case[:2] == (data, norm)}
    budgets = sorted(expected, reverse=True)
    wanted = [expected[eps] for eps in budgets]
    listed = advlab.list_interactions(*known.points(data), budgets[0], norm=norm)
    assert [listed.counts(eps) for eps in budgets] == wanted
    assert advlab.count_interactions(*known.points(data), budgets, norm=norm) == wanted
