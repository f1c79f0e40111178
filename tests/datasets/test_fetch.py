"""Fetching, against a stand-in for scikit-learn's `fetch_openml`. Nothing here uses the network."""

from dataclasses import replace
from types import SimpleNamespace
from urllib.error import URLError

import numpy as np
import pytest

from advlab import datasets
from advlab.cli import main
from advlab.datasets import downloads

TRAIN, TEST = 20, 10


class OpenML:
    """Sends 30 images as OpenML does: rows of pixels, one colour plane after another, with text labels."""

    def __init__(self):
        self.calls = 0
        self.failure = None
        self.rows = TRAIN + TEST
        self.images = np.random.default_rng(0).integers(256, size=(self.rows, 32, 32, 3), dtype=np.uint8)

    def __call__(self, *, data_id, as_frame, data_home):
        self.calls += 1
        if self.failure:
            raise self.failure
        planes = self.images.transpose(0, 3, 1, 2) if data_id == 40927 else self.images[:, :28, :28, 0]
        labels = np.array([str(row % 10) for row in range(self.rows)], dtype=object)
        return SimpleNamespace(
            data=planes.reshape(len(planes), -1)[: self.rows].astype(np.int64), target=labels
        )


@pytest.fixture(autouse=True)
def openml(tmp_path, monkeypatch):
    stand_in = OpenML()
    monkeypatch.setattr("sklearn.datasets.fetch_openml", stand_in)
    monkeypatch.setenv("ADVLAB_DATA", str(tmp_path))
    for name, source in downloads.SOURCES.items():
        monkeypatch.setitem(downloads.SOURCES, name, replace(source, n_train=TRAIN, n_test=TEST))
    return stand_in


def test_a_fetched_set_is_offered_and_loads(openml, tmp_path, capsys):
    assert not datasets.catalogue()["cifar10"].available
    assert main(["fetch", "cifar10"]) == 0
    assert str(tmp_path / "cifar10_train.npz") in capsys.readouterr().out
    assert sorted(path.name for path in tmp_path.iterdir()) == ["cifar10_test.npz", "cifar10_train.npz"]
    with np.load(tmp_path / "cifar10_test.npz") as file:
        assert file["images"].dtype == file["labels"].dtype == np.uint8
        np.testing.assert_array_equal(file["images"], openml.images[TRAIN:])
    entry = datasets.catalogue()["cifar10"]
    assert (entry.available, entry.max_per_class, entry.download) == (True, 2, None)
    np.testing.assert_array_equal(
        datasets.load("cifar10").X.reshape(-1, 32, 32, 3), openml.images[:TRAIN] / 255
    )


def test_a_sound_file_is_kept_and_a_damaged_one_replaced(openml):
    path = datasets.fetch("mnist")
    datasets.fetch("mnist")
    assert openml.calls == 1
    path.write_bytes(path.read_bytes()[:-50])
    with pytest.raises(ValueError, match="damaged; run `advlab fetch mnist --force`"):
        datasets.load("mnist-full")
    datasets.fetch("mnist")
    assert datasets.load("mnist-full").X.shape == (TRAIN, 784)


@pytest.mark.parametrize(
    ("trouble", "status", "message"),
    [
        (
            {"failure": URLError("no route")},
            1,
            "could not download mnist from OpenML (<urlopen error no route>)",
        ),
        ({"failure": EOFError()}, 1, "could not download mnist from OpenML (EOFError)"),
        ({"rows": 25}, 1, "did not send the 30 images"),
        ({"failure": KeyboardInterrupt()}, 130, "interrupted"),
    ],
)
def test_a_failure_is_explained_and_changes_nothing(openml, tmp_path, capsys, trouble, status, message):
    datasets.fetch("mnist")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    vars(openml).update(trouble)
    assert main(["fetch", "mnist", "--force"]) == status
    assert message in capsys.readouterr().err.splitlines()[-1]
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_full_disk_leaves_no_part_of_a_file(tmp_path, monkeypatch):
    def write_half(file, **arrays):
        file.write(b"PK")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(np, "savez_compressed", write_half)
    with pytest.raises(OSError, match="No space left"):
        datasets.fetch("mnist")
    assert list(tmp_path.iterdir()) == []


def test_a_folder_that_cannot_be_made_is_named_before_the_download(openml, tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("ADVLAB_DATA", str(tmp_path / "file" / "folder"))
    with pytest.raises(OSError, match="set ADVLAB_DATA"):
        datasets.fetch("mnist")
    assert openml.calls == 0
