import os
import shutil
from concurrent.futures import ThreadPoolExecutor

from advlab.engine.disk.store import Store

MEGABYTE = 1_000_000


def name(number):
    return f"{number:032x}"


def test_the_least_recently_used_go_first_and_other_files_stay(tmp_path):
    (tmp_path / "notes.result").write_text("mine")
    (tmp_path / f"{name(999)}.part").write_bytes(b"left by a kill")
    os.utime(tmp_path / f"{name(999)}.part", (0, 0))
    store = Store(tmp_path, MEGABYTE)
    for number in range(100):
        store.write(name(number), os.urandom(30_000))
        os.utime(tmp_path / f"{name(number)}.result", (number + 1, number + 1))
        store.touch(name(0))
        assert sum(path.stat().st_size for path in tmp_path.iterdir()) <= MEGABYTE
    kept = [number for number in range(100) if store.read(name(number))]
    assert kept == [0, *range(kept[1], 100)] and len(kept) > 20
    assert not list(tmp_path.glob("*.part"))
    assert (tmp_path / "notes.result").read_text() == "mine"


def test_a_cut_or_altered_entry_is_missing_and_can_be_written_again(tmp_path):
    store, content, path = Store(tmp_path, MEGABYTE), os.urandom(500), tmp_path / f"{name(1)}.result"
    store.write(name(1), content)
    whole = path.read_bytes()
    for damaged in (b"", whole[:-1], whole[:200], whole[:200] + bytes([whole[200] ^ 1]) + whole[201:]):
        path.write_bytes(damaged)
        assert store.read(name(1)) is None
        store.write(name(1), content)
        assert store.read(name(1)) == content


def test_a_folder_that_cannot_be_made_is_skipped(tmp_path):
    (tmp_path / "file").touch()
    store = Store(tmp_path / "file" / "results", MEGABYTE)
    store.write(name(1), b"lost")
    assert store.read(name(1)) is None


def test_the_folder_may_be_deleted_under_a_server(tmp_path):
    store = Store(tmp_path / "results", MEGABYTE)
    store.write(name(1), b"first")
    shutil.rmtree(store.folder)
    assert store.read(name(1)) is None
    for number in (2, 3):
        store.write(name(number), b"later")
    assert store.read(name(3)) == b"later"


def test_two_writers_never_show_a_reader_half_an_entry(tmp_path):
    contents = [os.urandom(50_000) for _ in range(2)]

    def use(content):
        store, seen = Store(tmp_path, MEGABYTE), set()
        for _ in range(100):
            store.write(name(1), content)
            seen.add(store.read(name(1)))
        return seen

    with ThreadPoolExecutor(2) as pool:
        assert set().union(*pool.map(use, contents)) <= set(contents)
