import io
import json
from dataclasses import fields, replace
from pathlib import Path

import numpy as np
import pytest

import advlab
from advlab.adversarial import storage
from advlab.cli import main

# Written by the first release. Never replace it: it stands for the files that people have.
FORMAT_1 = Path(__file__).with_name("samples") / "solution-format-1.npz"


@pytest.fixture(scope="module")
def solution():
    data = advlab.datasets.load("gaussians", per_class=8)
    return advlab.solve(data.X, data.y, 2.2, order=3, weights=np.arange(1, 49))


def saved(solution):
    buffer = io.BytesIO()
    advlab.save(solution, buffer)
    return buffer.getvalue()


def arrays_of(solution):
    with np.load(io.BytesIO(saved(solution)), allow_pickle=False) as file:
        return dict(file)


@pytest.fixture
def refusal(tmp_path, capsys):
    """What `advlab verify` says about a file that it must refuse."""

    def verify(content):
        path = tmp_path / "altered.npz"
        np.savez(path, **content) if isinstance(content, dict) else path.write_bytes(content)
        assert main(["verify", str(path)]) == 1
        out, err = capsys.readouterr()
        assert out == "" and len(err.splitlines()) == 1
        return err

    return verify


def test_a_solution_comes_back_whole(solution, tmp_path):
    advlab.save(solution, tmp_path / "any name")
    loaded = advlab.load(str(tmp_path / "any name"))
    for field in fields(solution):
        np.testing.assert_equal(getattr(loaded, field.name), getattr(solution, field.name))
    np.testing.assert_array_equal(loaded.centers, solution.centers)
    assert advlab.solve(loaded.X, loaded.y, 2.3, start=loaded).converged


def test_the_first_format_still_opens(capsys):
    loaded = advlab.load(FORMAT_1)
    assert (loaded.eps, loaded.norm, loaded.order, loaded.method) == (1.05, "l2", None, "lp")
    assert loaded.risk == pytest.approx(0.5) and loaded.y.tolist() == ["a", "a", "b", "b", "é", "é"]
    assert main(["verify", str(FORMAT_1)]) == 0
    assert "at least 0.500000" in capsys.readouterr().out


@pytest.mark.parametrize(
    "labels", [["é", "猫", "=1"], [True, False, True], [1, "1", 0.5], [(1, ("a", 2)), (), 0.5]]
)
def test_labels_survive_without_pickles(labels):
    found = advlab.solve([[0.0], [1.0], [2.0]], labels, 0.6)
    assert all(array.dtype != object for array in arrays_of(found).values())
    assert advlab.load(io.BytesIO(saved(found))).y.tolist() == labels


def test_a_stored_class_of_none_still_opens():
    found = advlab.solve([[0.0], [1.0], [2.0]], [1, "1", 0.5], 0.6)
    loaded = advlab.load(io.BytesIO(saved(replace(found, y=np.array([1, "1", None])))))
    advlab.verify(loaded)
    assert loaded.y.tolist() == [1, "1", None]
    np.testing.assert_array_equal(loaded.centers, found.centers)


def test_a_label_that_cannot_be_stored_leaves_no_file(tmp_path):
    with pytest.raises(ValueError, match="cannot be saved"):
        advlab.save(advlab.solve([[0.0], [1.0]], [frozenset(), 1], 1), tmp_path / "file.npz")
    assert list(tmp_path.iterdir()) == []


def test_a_bracket_verifies_too(solution, tmp_path):
    stopped = advlab.solve(solution.X, solution.y, 2.2, time_limit=0)
    advlab.save(stopped, tmp_path / "bracket.npz")
    assert not stopped.converged and main(["verify", str(tmp_path / "bracket.npz")]) == 0


def test_the_smallest_change_to_any_array_fails(solution, refusal):
    sound = arrays_of(solution)
    for name, array in sound.items():
        nudged = array.copy()
        nudged.reshape(-1).view(np.uint8)[0] ^= 1
        assert "not verified" in refusal(sound | {name: nudged})
        assert "not verified" in refusal({key: value for key, value in sound.items() if key != name})
    assert "altered" in refusal(sound | {"extra": np.zeros(1)})
    assert "pickled" in refusal(sound | {"y": sound["y"].astype(object)})


def test_damaged_bytes_fail(solution, refusal):
    content = saved(solution)
    middle = content.index(b"X.npy") + 100
    assert "damaged" in refusal(content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :])
    assert "damaged" in refusal(content[:-30])
    assert "not a saved solution" in refusal(b"x,y\n1,2\n")
    assert "not a saved solution" in refusal({"X": solution.X, "y": solution.y})
    assert "upgrade" in refusal(arrays_of(solution) | {"format": np.array(4)})
    assert "no format 2 with these" in refusal(arrays_of(solution) | {"format": np.array(2)})


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        (lambda s: {"risk": s.risk + 0.01}, "the attack proves a risk of"),
        (lambda s: {"eps": s.eps / 2}, "does not fit"),
        (lambda s: {"eps": s.eps * 2}, "their potentials sum to"),
        (lambda s: {"X": s.X * 1.5}, "does not fit"),
        (lambda s: {"y": s.y // 2}, "two points of one class"),
        (lambda s: {"order": 2}, "more than 2 points"),
        (lambda s: {"masses": s.masses[::-1]}, "do not add up"),
        (lambda s: {"potentials": s.potentials / 2}, "the potentials give an upper bound"),
        (lambda s: {"groups": s.groups + 100}, "row numbers"),
        (lambda s: {"groups": s.groups[1:]}, "has shape"),
        (lambda s: {"risk": float("nan")}, "the attack proves"),
        (lambda s: {"norm": "l1"}, "norm must be"),
    ],
)
def test_a_false_claim_fails_even_with_a_fresh_checksum(solution, refusal, change, fault):
    assert fault in refusal(saved(replace(solution, **change(solution))))


@pytest.mark.parametrize("about", ["[]", "{", json.dumps({"eps": "1"})])
def test_a_malformed_description_fails(solution, refusal, about):
    arrays = arrays_of(solution) | {"about": np.array(about)}
    del arrays["sha256"]
    assert "description is damaged" in refusal(arrays | {"sha256": np.array(storage.checksum(arrays))})
