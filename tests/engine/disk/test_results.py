import json
import math
import zlib
from dataclasses import replace

import numpy as np
import plotly.graph_objects as go
import pytest

import advlab
from advlab.adversarial.models.ordinary import MODELS
from advlab.core.progress import Monitor
from advlab.engine.disk import keys
from advlab.engine.disk.keys import Public
from advlab.engine.disk.packing import pack, unpack
from advlab.engine.disk.results import Disk
from advlab.engine.task import Result

KEY = ("solve", (Public("iris"), "l2", 0.5, None))


def after_a_restart(folder, key, value):
    write(Disk(folder), key, Result(value))
    return found.value if (found := Disk(folder).get(key)) else None


def write(disk, key, result):
    disk.put(key, result, min)
    disk.flush()


@pytest.mark.parametrize("exact_first", [True, False])
def test_a_bracket_never_replaces_an_exact_result_whichever_process_writes_last(tmp_path, exact_first):
    servers, results = [Disk(tmp_path), Disk(tmp_path)], [Result("exact"), Result("bracket", 100.0)]
    assert [server.get(KEY) for server in servers] == [None, None]
    for server, result in zip(servers, results if exact_first else results[::-1], strict=True):
        write(server, KEY, result)
    assert Disk(tmp_path).get(KEY) == Result("exact")


def test_of_two_brackets_the_better_stays_with_the_larger_allowance(tmp_path):
    for gap, seconds in [(0.1, 1.0), (0.3, 24.0), (0.2, 4.0)]:
        write(Disk(tmp_path), KEY, Result(gap, seconds))
    assert Disk(tmp_path).get(KEY) == Result(0.1, 24.0)


def test_plain_values_keep_their_types():
    value = {(1, "a"): [None, True, 10**40, math.inf, "ε\n"], 0.5: (range(2, 5), {3}, np.float32(0.1))}
    assert repr(unpack(pack(value))) == repr(value)
    assert type(unpack(pack(Public("iris")))) is Public


def test_a_broadcast_array_takes_no_room():
    content = pack(np.broadcast_to(0.0, (200, 200, 200)))
    assert len(content) < 100 and unpack(content).shape == (200, 200, 200)


def test_a_solution_a_model_and_a_figure_come_back(tmp_path):
    data = advlab.datasets.load("iris")
    solution = advlab.solve(data.X, data.y, 0.5)
    model = MODELS["svm"](data.X, data.y, solution.weights, Monitor())
    figure = go.Figure(go.Scatter(x=data.X[:, 0], text=["a"] * 150), {"title": "Iris"})
    kept, kept_model, kept_figure = after_a_restart(tmp_path, KEY, (solution, model, figure))
    advlab.verify(kept)
    assert (kept.risk, kept.history) == (solution.risk, solution.history)
    assert not kept.groups.flags.writeable
    assert np.array_equal(kept_model.scores(data.X), model.scores(data.X))
    assert json.loads(kept_figure.to_json()) == json.loads(figure.to_json())


def test_the_points_are_stored_once_and_a_result_is_missing_without_them(tmp_path):
    data, disk = advlab.datasets.load("mnist", per_class=10), Disk(tmp_path)
    for number in range(3):
        write(disk, (KEY, number), Result(replace(data, name=str(number))))
    *results, points = sorted(tmp_path.iterdir(), key=lambda path: path.stat().st_size)
    assert len(results) == 3
    later = Disk(tmp_path)
    assert later.get((KEY, 0)).value.X is later.get((KEY, 1)).value.X
    points.unlink()
    assert Disk(tmp_path).get((KEY, 2)) is None


@pytest.mark.parametrize("key", [("solve", ("iris", "l2", 0.5, None)), (Public("iris"), object())])
def test_only_public_keys_that_mean_the_same_everywhere_are_written(tmp_path, key):
    assert after_a_restart(tmp_path, key, 1.0) is None
    assert not list(tmp_path.iterdir())


def test_a_value_without_a_plain_form_is_left_out(tmp_path):
    assert after_a_restart(tmp_path, KEY, [print]) is None


def test_another_version_of_the_code_finds_nothing(tmp_path, monkeypatch):
    assert after_a_restart(tmp_path, KEY, 1.0) == 1.0
    monkeypatch.setattr(keys, "code_version", lambda: "next")
    assert Disk(tmp_path).get(KEY) is None


@pytest.mark.parametrize(
    "content",
    [
        b"not a result",
        b'{"object":["pathlib","Path",{"dict":[]}]}\n',
        b'{"object":["advlab.core.files","Path",{"dict":[]}]}\n',
        b'{"array":["|O",[1],0,true]}\n12345678',
    ],
)
def test_a_file_that_holds_anything_else_is_skipped(tmp_path, content):
    after_a_restart(tmp_path, KEY, 1.0)
    (path,) = tmp_path.iterdir()
    path.write_bytes(zlib.compress(content))
    assert Disk(tmp_path).get(KEY) is None


def test_what_was_one_object_stays_one():
    data = advlab.datasets.load("iris")
    first, (second,) = unpack(pack((data, [data])))
    assert first is second
