import os
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from distributed import Client, LocalCluster, WorkerPlugin

import advlab
from tests.adversarial import known

RISKS = {2.5: 0.64444444, 0.5: 0.07222222, 5: 0.82777778, 0: 0, 1.5: 0.40555556, 3: 0.67222222, 1: 0.20555556}


def check(solutions):
    assert [solution.eps for solution in solutions] == list(RISKS)
    assert [solution.risk for solution in solutions] == pytest.approx(list(RISKS.values()), abs=1e-8)
    for solution in solutions:
        assert solution.converged
        advlab.verify(solution)


def test_results_come_in_the_order_given_and_are_reported_as_they_are_ready():
    seen = []
    solutions = advlab.sweep(*known.points("gaussians-30"), RISKS, on_result=lambda *pair: seen.append(pair))
    check(solutions)
    assert [solution.eps for _, solution in seen] == sorted(RISKS)
    assert all(solutions[index] is solution for index, solution in seen)


def test_each_step_starts_from_the_attack_before():
    first, second = advlab.sweep(*known.points("gaussians-30"), [1.5, 2])
    assert second.history[0].lower == pytest.approx(first.risk)


def test_a_stop_leaves_proven_brackets_for_the_rest():
    done = []
    solutions = advlab.sweep(
        *known.points("gaussians-30"),
        RISKS,
        on_result=lambda i, _: done.append(i),
        callback=lambda _: len(done) > 2,
    )
    assert sum(solution.converged for solution in solutions) == 3
    for solution, risk in zip(solutions, RISKS.values(), strict=True):
        assert solution.risk - 1e-8 <= risk <= solution.risk + solution.gap + 1e-8


def test_options_reach_every_solve():
    solutions = advlab.sweep(*known.points("iris"), np.array([0.15, 0.3]), norm="linf", order=2)
    assert [solution.risk for solution in solutions] == pytest.approx([0.04666667, 0.14], abs=1e-8)
    assert advlab.sweep(*known.points("iris"), []) == []


def test_on_threads():
    with ThreadPoolExecutor(3) as pool:
        check(advlab.sweep(*known.points("gaussians-30"), RISKS, executor=pool))


def test_on_a_dask_cluster_whose_worker_dies_midway(tmp_path):
    grave = tmp_path / "died"

    class DieOnce(WorkerPlugin):
        """Ends the first worker that begins a second task."""

        begun = 0

        def transition(self, key, start, finish, **_):
            self.begun += finish == "executing"
            if self.begun == 2 and not grave.exists():
                grave.touch()
                os._exit(1)

    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "local_directory": str(tmp_path)}
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster, Client(cluster) as client:
        client.register_plugin(DieOnce())
        with pytest.raises(ValueError, match="get_executor"):
            advlab.sweep(*known.points("gaussians-30"), RISKS, executor=client)
        check(advlab.sweep(*known.points("gaussians-30"), RISKS, executor=client.get_executor()))
    assert grave.exists()
