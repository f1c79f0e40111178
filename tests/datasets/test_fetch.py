"""Fetching through the real `fetch_openml`. Every connection leads to a server of ours on 127.0.0.1."""

import gzip
import hashlib
import http.client
import json
import re
import socket
import sys
import threading
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import numpy as np
import pytest

from advlab import datasets
from advlab.cli import main
from advlab.datasets import downloads
from advlab.datasets import openml as client

TRAIN, TEST = 20, 10


class OpenML(ThreadingHTTPServer):
    """Sends 30 images as OpenML does: ARFF rows, one colour plane after another, and a nominal label."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.downloads = 0
        self.trouble = None
        self.compress = True
        self.go_on = threading.Event()
        self.images = np.random.default_rng(0).integers(256, size=(TRAIN + TEST, 32, 32, 3), dtype=np.uint8)

    def answer(self, path):
        number = int(path.removesuffix("/set.arff").rpartition("/")[2])
        planes = {40927: self.images.transpose(0, 3, 1, 2), 554: self.images[:, :28, :28, 0]}[number]
        rows = np.column_stack([planes.reshape(len(planes), -1), np.arange(len(planes)) % 10])
        names = [f"pixel{k}" for k in range(rows.shape[1] - 1)]
        lines = ["@relation images", *(f"@attribute {name} real" for name in names)]
        if self.trouble == "pauses":  # so long that the part before the pause outgrows any Python's buffers
            lines.insert(0, "% " + np.random.default_rng(0).bytes(2**21).hex())
        lines += ["@attribute class {0,1,2,3,4,5,6,7,8,9}", "@data"]
        lines += [",".join(map(str, row)) for row in rows[5 if self.trouble == "few" else 0 :].tolist()]
        lines[-1] = "text" + lines[-1] if self.trouble == "unreadable" else lines[-1]
        arff = "\n".join(lines).encode()
        if path.endswith(".arff"):
            self.downloads += 1
            return arff
        if "/features/" in path:
            usual = {"is_ignore": "false", "is_row_identifier": "false", "number_of_missing_values": "0"}
            columns = [(name, "numeric", "false") for name in names] + [("class", "nominal", "true")]
            features = [
                usual | {"index": str(index), "name": name, "data_type": kind, "is_target": target}
                for index, (name, kind, target) in enumerate(columns)
            ]
            return json.dumps({"data_features": {"feature": features}}).encode()
        if "/qualities/" in path:
            quality = {"name": "NumberOfInstances", "value": str(len(rows))}
            return json.dumps({"data_qualities": {"quality": [quality]}}).encode()
        about = {"status": "active", "format": "ARFF", "description": "Made up."}
        about |= {
            "url": f"https://127.0.0.1/{number}/set.arff",
            "md5_checksum": hashlib.md5(arff).hexdigest(),
        }
        return json.dumps({"data_set_description": about}).encode()


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server, trouble = self.server, self.server.trouble
        if trouble == "silent":
            server.go_on.wait(60)
            return
        if trouble == "busy":
            self.send_error(503)
            return
        body = b"<html>Log in</html>" if trouble == "login" else server.answer(self.path)
        self.send_response(200)
        if server.compress:
            body = gzip.compress(body, 1)
            self.send_header("Content-Encoding", "gzip")
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        part = len(body) * 3 // 4 if self.path.endswith(".arff") else len(body)
        self.wfile.write(body[:part])
        if part < len(body) and trouble in ("stalls", "pauses"):
            server.go_on.wait(60)
        if trouble not in ("cut", "stalls"):
            self.wfile.write(body[part:])

    def log_message(self, *_):
        pass


@pytest.fixture(autouse=True)
def openml(tmp_path, monkeypatch):
    def connect(connection):
        if isinstance(server.trouble, BaseException):
            raise server.trouble
        connection.sock = socket.create_connection(server.server_address, connection.timeout)

    for kind in (http.client.HTTPConnection, http.client.HTTPSConnection):
        monkeypatch.setattr(kind, "connect", connect)
    monkeypatch.setattr("sklearn.datasets._openml.time", SimpleNamespace(sleep=lambda _: None))
    monkeypatch.setenv("ADVLAB_DATA", str(tmp_path))
    for name, source in downloads.SOURCES.items():
        monkeypatch.setitem(downloads.SOURCES, name, replace(source, n_train=TRAIN, n_test=TEST))
    with OpenML() as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.go_on.set()
        server.shutdown()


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
    assert openml.downloads == 1
    path.write_bytes(path.read_bytes()[:-50])
    with pytest.raises(ValueError, match="damaged; run `advlab fetch mnist --force`"):
        datasets.load("mnist-full")
    datasets.fetch("mnist")
    assert datasets.load("mnist-full").X.shape == (TRAIN, 784)


@pytest.mark.parametrize("compress", [True, False])
def test_mnist_arrives_whole(openml, compress):
    openml.compress = compress
    with np.load(datasets.fetch("mnist")) as file:
        assert file["images"].dtype == file["labels"].dtype == np.uint8
        np.testing.assert_array_equal(file["images"], openml.images[:TRAIN, :28, :28, 0])
        assert file["labels"].tolist() == [*range(10)] * 2


@pytest.mark.parametrize(
    ("trouble", "message", "is_the_network"),
    [
        (ConnectionRefusedError("refused"), "OpenML could not be reached (refused)", True),
        (socket.gaierror("no such name"), "OpenML could not be reached (no such name)", True),
        ("silent", "OpenML sent nothing for 0.1 s", True),
        ("stalls", "OpenML sent nothing for 0.1 s", True),
        ("cut", "cut short or damaged", False),
        ("busy", "OpenML answered with error 503", False),
        ("login", "wants a login", False),
        ("unreadable", "could not read the answer (ValueError", False),
        ("few", "did not send the 30 images", False),
        (MemoryError(), "not enough free memory", False),
        (KeyboardInterrupt(), "interrupted", False),
    ],
)
def test_a_failure_is_explained_and_changes_nothing(
    openml, tmp_path, capsys, monkeypatch, trouble, message, is_the_network
):
    datasets.fetch("mnist")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    openml.trouble = trouble
    if trouble in ("silent", "stalls"):
        monkeypatch.setattr(client, "STALL_SECONDS", 0.1)
    assert main(["fetch", "mnist", "--force"]) == (130 if message == "interrupted" else 1)
    last = capsys.readouterr().err.splitlines()[-1]
    assert message in last and ("check the connection" in last) == is_the_network
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
    assert socket.getdefaulttimeout() is None


def test_a_download_cut_short_fails_its_checksum(openml):
    openml.trouble, openml.compress = "cut", False
    with pytest.warns(RuntimeWarning), pytest.raises(OSError, match="cut short or damaged"):
        datasets.fetch("mnist")


@pytest.mark.parametrize("on_a_terminal", [True, False])
def test_progress_shows_while_the_download_runs(openml, monkeypatch, on_a_terminal):
    shown = []

    def write(text):
        if "MB stored" in text and "0.0 MB" not in text and openml.downloads:
            shown.append(text)
            openml.go_on.set()

    monkeypatch.setattr("advlab.cli.terminal._LOG_SECONDS", 0)
    monkeypatch.setattr(sys, "stderr", SimpleNamespace(write=write, flush=int, isatty=lambda: on_a_terminal))
    openml.trouble = "pauses"
    assert main(["fetch", "cifar10"]) == 0
    assert re.match("\r" * on_a_terminal + r"cifar10: [01]\.\d MB stored", shown[0])


def test_a_disk_that_fills_during_the_download_is_named(monkeypatch):
    def fail(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("shutil.copyfileobj", fail)
    with pytest.warns(RuntimeWarning), pytest.raises(OSError, match=r"cannot write to .*No space left"):
        datasets.fetch("mnist")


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
    assert openml.downloads == 0
