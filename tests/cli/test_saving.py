"""`--save` and `--out` with pipes, failures and signals."""

import io
import json
import os
import signal
import subprocess
import sys

import pytest

import advlab
from advlab.cli import main

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX")
BOUND = ["bound", "iris", "--eps", "0.25", "0.5", "--json", "--save"]


def start(arguments, prelude="", **streams):
    code = f"import os, signal, sys, advlab.cli\n{prelude}\nsys.exit(advlab.cli.main())"
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
    return subprocess.Popen([sys.executable, "-c", code, *map(str, arguments)], **streams)


def risks(out):
    return [round(row["risk"], 3) for row in json.loads(out)]


@pytest.mark.parametrize(("name", "status"), [("SIGINT", 130), ("SIGTERM", -15), ("SIGHUP", -1)])
def test_a_signal_during_the_write_loses_nothing(tmp_path, name, status):
    terminal, stderr = os.openpty()
    prelude = f"""
signal.signal(signal.{name}, signal.default_int_handler if "{name}" == "SIGINT" else signal.SIG_DFL)
def fsync(_):
    if "{name}" == "SIGHUP":
        os.close({terminal})  # as when its window is closed
    signal.raise_signal(signal.{name})
    signal.raise_signal(signal.{name})
os.fsync = fsync
"""
    process = start([*BOUND, tmp_path / "{eps}.npz"], prelude, stderr=stderr, pass_fds=[terminal])
    os.close(terminal)
    os.close(stderr)
    assert risks(process.communicate()[0]) == [0.06] and process.returncode == status
    assert [path.name for path in tmp_path.iterdir()] == ["0.25.npz"]
    assert advlab.load(tmp_path / "0.25.npz").risk == pytest.approx(0.06)


def test_a_signal_ends_the_wait_for_a_fifo_and_keeps_the_row(tmp_path):
    os.mkfifo(tmp_path / "0.5.npz")
    prelude = """
def stop_at_the_fifo(event, arguments):
    if event == "open" and str(arguments[0]).endswith("0.5.npz"):
        signal.raise_signal(signal.SIGTERM)
sys.addaudithook(stop_at_the_fifo)
"""
    process = start([*BOUND, tmp_path / "{eps}.npz"], prelude)
    try:
        assert risks(process.communicate(timeout=300)[0]) == [0.06, 0.187]
    finally:
        process.kill()
    assert process.returncode == -signal.SIGTERM


def test_an_ignored_hangup_stays_ignored(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(os, "fsync", lambda _: signal.raise_signal(signal.SIGHUP))
    before = signal.signal(signal.SIGHUP, signal.SIG_IGN)
    try:
        assert main([*BOUND, str(tmp_path / "{eps}.npz")]) == 0
    finally:
        signal.signal(signal.SIGHUP, before)
    assert risks(capsys.readouterr().out) == [0.06, 0.187]


def test_a_failed_write_names_its_path_and_keeps_the_row(tmp_path, monkeypatch, capsys):
    def fail(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", fail)
    assert main([*BOUND, str(tmp_path / "{eps}.npz")]) == 1
    out, err = capsys.readouterr()
    assert risks(out) == [0.06] and f"error: {tmp_path / '0.25.npz'}: No space left" in err
    assert not list(tmp_path.iterdir())


def test_standard_output_holds_the_file_alone(capfdbinary):
    assert main(["bound", "iris", "--eps", "0.25", "--save", "/dev/stdout"]) == 0
    out, err = capfdbinary.readouterr()
    assert out.startswith(b"PK") and b"risk at least" not in out and b"risk at least" in err
    assert advlab.load(io.BytesIO(out)).risk == pytest.approx(0.06)
    assert main(["explorer", "iris", "--eps", "0.5", "--out", "/dev/stdout"]) == 0
    out, err = capfdbinary.readouterr()
    assert out.startswith(b"<!doctype") and out.endswith(b"</html>\n") and b"/dev/stdout: " in err


def test_the_data_is_not_overwritten_by_its_solution(tmp_path, capsys):
    (path := tmp_path / "mine.csv").write_text(text := "v,kind\n0.5,a\n1.5,b\n")
    assert main(["bound", str(path), "--eps", "1", "--save", str(path)]) == 1
    assert "the data's own file" in capsys.readouterr().err and path.read_text() == text
