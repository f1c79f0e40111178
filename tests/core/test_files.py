"""A user's file is written as other tools write it."""

import errno
import os
import signal
import stat
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from advlab.core.files import folder_from, output_file, writable_path
from tests.core.limits import files_of_at_most

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX")


def write(path, content=b"new"):
    with output_file(path) as file:
        file.write(content)


@pytest.fixture
def old(tmp_path):
    (tmp_path / "old").write_bytes(b"what was there")
    return tmp_path / "old"


def test_a_fifo_is_written_into_from_any_thread(tmp_path):
    os.mkfifo(fifo := tmp_path / "fifo")
    with ThreadPoolExecutor() as pool:
        writing = pool.submit(write, fifo, b"x" * 1_000_000)
        assert fifo.read_bytes() == b"x" * 1_000_000
        writing.result()
        pool.submit(write, tmp_path / "plain").result()
    assert fifo.is_fifo() and (tmp_path / "plain").read_bytes() == b"new"


@pytest.mark.skipif(sys.platform != "linux", reason="the devices' numbers are Linux's")
def test_a_device_is_written_into(tmp_path):
    null, full = tmp_path / "null", tmp_path / "full"
    try:
        os.mknod(null, stat.S_IFCHR | 0o600, os.makedev(1, 3))
        os.mknod(full, stat.S_IFCHR | 0o600, os.makedev(1, 7))
        null.read_bytes()
    except PermissionError:
        pytest.skip("no device can be made here")
    write(null)
    with pytest.raises(OSError) as failure:
        write(full)
    assert (failure.value.errno, failure.value.filename) == (errno.ENOSPC, str(full))
    assert null.is_char_device() and full.is_char_device()


@pytest.mark.parametrize("target", ["old", "not yet"])
def test_a_link_is_followed(tmp_path, old, target):
    (tmp_path / "links").mkdir()
    (link := tmp_path / "links" / "link").symlink_to(f"../{target}")
    write(link)
    assert link.is_symlink() and (tmp_path / target).read_bytes() == b"new"


@pytest.mark.parametrize("mode", [0o600, 0o664, 0o755])
def test_the_mode_and_the_owner_are_kept(old, mode):
    if os.geteuid() == 0:
        os.chown(old, 1234, 5678)
    old.chmod(mode)
    before = old.stat()
    write(old)
    after = old.stat()
    assert (after.st_mode, after.st_uid, after.st_gid) == (before.st_mode, before.st_uid, before.st_gid)
    assert old.read_bytes() == b"new"


def test_a_new_file_has_the_usual_mode(tmp_path, old):
    write(tmp_path / "new")
    assert (tmp_path / "new").stat().st_mode == old.stat().st_mode


def test_hard_links_stay_one_file(tmp_path, old):
    (twin := tmp_path / "twin").hardlink_to(old)
    write(old)
    assert twin.read_bytes() == b"new" and twin.samefile(old)


def test_an_open_descriptor_is_appended_to(old):
    with old.open("ab") as file:
        write(f"/dev/fd/{file.fileno()}")
    assert old.read_bytes() == b"what was therenew"


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("old", "it is read-only"),
        ("to old", "it is read-only"),
        (".", "it is a folder"),
        ("absent/", "no such folder"),
        ("absent/file", "no such folder"),
        ("old/file", "no such folder"),
        ("to absent", "no such folder"),
        ("circle", "symbolic links"),
    ],
)
def test_a_refusal_names_the_path_and_the_cause(tmp_path, old, name, cause):
    old.chmod(0o444)
    for link, target in ("to old", "old"), ("to absent", "absent/file"), ("circle", "circle"):
        (tmp_path / link).symlink_to(target)
    for attempt, kind in (writable_path, ValueError), (write, OSError):
        with pytest.raises(kind, match=cause) as failure:
            attempt(f"{tmp_path}/{name}")
        assert str(tmp_path / name) in str(failure.value)
    assert old.read_bytes() == b"what was there" and len(list(tmp_path.iterdir())) == 4


@pytest.mark.parametrize("limit", [5, 50])
@pytest.mark.parametrize("names", [["old"], ["old", "twin"]])
def test_a_failed_write_names_its_path_and_leaves_the_old_file(tmp_path, old, names, limit):
    for name in names[1:]:
        (tmp_path / name).hardlink_to(old)
    with pytest.raises(OSError) as failure, files_of_at_most(limit):
        write(old, b"x" * 100_000)
    assert (failure.value.errno, failure.value.filename) == (errno.EFBIG, str(old))
    assert old.read_bytes() == b"what was there"
    assert sorted(path.name for path in tmp_path.iterdir()) == names


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_a_signal_waits_until_the_file_is_whole(tmp_path, old, name):
    code = f"""
import os, signal, sys
from advlab.core.files import output_file
signal.signal(signal.{name}, signal.SIG_DFL)
os.fsync = lambda _: signal.raise_signal(signal.{name})
with output_file(sys.argv[1]) as file:
    file.write(b"new")
"""
    assert subprocess.run([sys.executable, "-c", code, old]).returncode == -getattr(signal, name)
    assert old.read_bytes() == b"new" and list(tmp_path.iterdir()) == [old]


def test_a_tilde_that_names_no_user(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write("~draft.npz")
    assert (tmp_path / "~draft.npz").read_bytes() == b"new"
    monkeypatch.setenv("ADVLAB_DATA", "~advlab-data")
    with pytest.raises(ValueError, match="ADVLAB_DATA is ~advlab-data, but that user has no home"):
        folder_from("ADVLAB_DATA")
