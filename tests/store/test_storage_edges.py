"""What SQLite lists as ways to lose a commit: forks, copies, links, stale logs, guest readers."""

import multiprocessing
import os
import shutil
import signal
import sqlite3
import subprocess
import sys
import tempfile
import threading
import traceback
from contextlib import closing
from pathlib import Path

import pytest

from reasoner import KnowledgeBase, StorageError
from reasoner.store.durable import locks

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs forks and Linux's locks")
SEEDS = int(os.environ.get("REASONER_TEST_SEEDS", "1"))
NOBODY = 65534
STUCK = 60  # seconds


@pytest.fixture
def path(tmp_path):
    return tmp_path / "plan.db"


@pytest.fixture(params=["pins", "no pins"])
def has_pins(request, monkeypatch):
    """Without them, the code runs as it does on other systems."""
    monkeypatch.setattr(locks, "HAS_PINS", request.param == "pins")
    return locks.HAS_PINS


class Child:
    """A forked process that does some work when it is asked for the result."""

    def __init__(self, work, *arguments):
        self._pipe, theirs = multiprocessing.Pipe()

        def main():
            if theirs.poll(STUCK):
                try:
                    theirs.send((work(*arguments), None))
                except Exception:
                    theirs.send((None, traceback.format_exc()))

        self.process = multiprocessing.get_context("fork").Process(target=main, daemon=True)
        self.process.start()

    def start(self):
        self._pipe.send(None)
        return self

    def wait(self):
        assert self._pipe.poll(STUCK)
        result, failure = self._pipe.recv()
        self.process.join()
        assert failure is None, failure
        return result

    def result(self):
        return self.start().wait()


def held(path):
    return list(KnowledgeBase.open(path, read_only=True).variables)


def crash_after(work):
    def main():
        kept = work()  # noqa: F841 - or it would be closed
        os.kill(os.getpid(), signal.SIGKILL)

    process = Child(main).start().process
    process.join()
    assert process.exitcode == -signal.SIGKILL


def opened_with(path, *names):
    kb = KnowledgeBase.open(path)
    for name in names:
        kb.point(name)
    return kb


def crash_with(path, *names):
    crash_after(lambda: opened_with(path, *names))
    assert Path(f"{path}-wal").stat().st_size


def base_with(*names):
    kb = KnowledgeBase()
    kb.point(*names)
    return kb


def back_up(path):
    with closing(sqlite3.connect(path)) as live, closing(sqlite3.connect(":memory:")) as copy:
        live.backup(copy)


# Logs that have lost their file


@pytest.mark.parametrize("is_deleted", [True, False])
def test_saving_where_a_writer_crashed_gives_the_saved_facts(path, is_deleted):
    crash_with(path, "old")
    if is_deleted:
        path.unlink()
    base_with("new").save(path)
    assert held(path) == ["new"]
    assert os.listdir(path.parent) == [path.name]


def test_saving_where_a_live_writer_lost_its_file_is_refused(path):
    with opened_with(path, "old"):
        path.unlink()
        with pytest.raises(StorageError, match="another writer"):
            base_with("new").save(path)
    base_with("new").save(path)
    assert held(path) == ["new"]


@pytest.mark.parametrize("put", [shutil.copy, os.replace])
@pytest.mark.parametrize("read_only", [False, True])
def test_the_log_of_another_base_is_not_replayed(path, put, read_only):
    crash_with(path, "old")
    base_with("new").save(other := path.with_name("other.db"))
    put(other, path)
    with pytest.raises(StorageError, match=r"plan\.db-wal was written for a file"):
        KnowledgeBase.open(path, read_only=read_only)
    os.remove(f"{path}-wal")
    assert held(path) == ["new"]


def test_the_log_is_not_replayed_into_an_older_backup(path):
    opened_with(path, "first").close()
    backup = path.read_bytes()
    opened_with(path, "second").close()
    crash_with(path, "third")
    path.write_bytes(backup)
    with pytest.raises(StorageError, match="move the log away"):
        held(path)
    os.remove(f"{path}-wal")
    assert held(path) == ["first"]


def test_a_log_that_the_file_has_outrun_is_not_replayed(path):
    crash_with(path, "first")
    log = Path(f"{path}-wal").read_bytes()
    opened_with(path, "second").close()
    Path(f"{path}-wal").write_bytes(log)
    with pytest.raises(StorageError, match="move the log away"):
        held(path)


# Files that are handled while they are open


def test_a_file_that_is_renamed_keeps_its_commits_and_takes_no_more(path, has_pins):
    moved = path.with_name("moved.db")
    with opened_with(path, "kept") as kb:
        path.rename(moved)
        with pytest.raises(StorageError, match="moved"):
            kb.point("refused")
        if has_pins:
            with pytest.raises(StorageError, match="another writer"):
                KnowledgeBase.open(moved)
    assert held(moved) == list(kb.variables) == ["kept"]


def test_when_the_log_is_deleted_its_commits_are_saved_and_the_next_is_refused(path, has_pins):
    def work():
        kb = opened_with(path, "kept")
        os.remove(f"{path}-wal")
        with pytest.raises(StorageError, match="log has been deleted"):
            kb.point("refused")
        return kb

    crash_after(work)
    assert held(path) == ["kept"]


@pytest.mark.parametrize("put", [shutil.copy, os.replace])
def test_a_file_that_is_put_over_an_open_one_stays_whole(path, put):
    base_with("new").save(other := path.with_name("other.db"))
    with opened_with(path, "old") as kb:
        os.utime(path, (0, 0))  # so that the next write shows, however soon it comes
        kb.point("older")
        put(other, path)
        with pytest.raises(StorageError, match=r"replaced|copied over"):
            kb.point("refused")
    Path(f"{path}-wal").unlink(missing_ok=True)
    assert held(path) == ["new"]


def test_another_program_may_fold_the_log(path):
    def fold():
        with closing(sqlite3.connect(path)) as connection:
            return connection.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()

    with opened_with(path, 1) as kb:
        assert Child(fold).result() == (0, 0, 0)
        kb.point(2)
    assert held(path) == [1, 2]


@pytest.mark.parametrize("whole_folder", [False, True])
def test_a_copy_by_the_writer_and_then_a_backup_lose_nothing(path, has_pins, whole_folder):
    def work():
        backup = Child(back_up, path)
        kb = opened_with(path, "first")
        with tempfile.TemporaryDirectory() as elsewhere:
            if whole_folder:
                shutil.copytree(path.parent, elsewhere, dirs_exist_ok=True)
            else:
                shutil.copy(path, elsewhere)
        backup.result()
        if has_pins:
            kb.point("second")
        else:
            with pytest.raises(StorageError, match="log has been deleted"):
                kb.point("second")
        return kb

    process = multiprocessing.get_context("fork").Process(target=lambda: (work(), os._exit(9)))
    process.start()
    process.join()
    assert process.exitcode == 9
    assert held(path) == ["first", "second"][: 1 + has_pins]


def test_a_base_that_is_dropped_unclosed_leaves_one_whole_file(path):
    opened_with(path, "p")
    assert os.listdir(path.parent) == [path.name]
    assert held(path) == ["p"]


def test_a_program_that_never_closes_its_base_ends_quietly_with_one_whole_file(path):
    program = """if True:
        import sys, reasoner
        kb = reasoner.KnowledgeBase.open(sys.argv[1])
        kb.point("p", "q")
        kb.watch("p", "q", lambda old, new: kb)
    """
    run = subprocess.run([sys.executable, "-c", program, path], capture_output=True, check=True)
    assert (run.stderr, os.listdir(path.parent)) == (b"", [path.name])
    assert held(path) == ["p", "q"]


def test_after_close_the_file_alone_is_whole_though_another_program_has_it_open(path):
    kb = opened_with(path, "p")
    with closing(sqlite3.connect(path)) as other:
        other.execute("SELECT * FROM state").fetchall()
        kb.close()
        copy = shutil.copy(path, path.with_name("copy.db"))
    assert held(copy) == ["p"]


# Forks


def test_an_idle_child_does_not_delete_the_log_of_a_later_writer(path, has_pins):
    kb = opened_with(path, "first")
    child = Child(lambda: [f for f in open_files() if f.startswith(str(path))] + [kb.close()])
    kb.close()
    crash_with(path, "second")
    assert child.result() == [None]
    assert held(path) == ["first", "second"]


def open_files():
    return [os.path.realpath(link) for link in Path("/proc/self/fd").iterdir()]


def test_a_child_reads_and_writes_the_file_as_it_is_now(path, has_pins):
    kb = opened_with(path, "first")
    reader, writer = Child(held, path), Child(lambda: opened_with(path, "third").close())
    kb.point("after the fork")
    kb.close()
    crash_with(path, "second")
    assert reader.result() == ["first", "after the fork", "second"]
    writer.result()
    assert held(path)[3:] == ["third"]


def test_forks_beside_threads_that_commit_and_read(path):
    def commit():
        while not done.is_set():
            kb.point(len(kb.variables))

    def read():
        while not done.is_set():
            follower.refresh()

    done = threading.Event()
    with opened_with(path) as kb:
        follower = KnowledgeBase.open(path, read_only=True)
        threads = [threading.Thread(target=work) for work in (commit, read)]
        for thread in threads:
            thread.start()
        try:
            for _ in range(5 * SEEDS):
                least, seen = len(kb.variables), Child(held, path).result()
                assert len(seen) >= least and seen == list(range(len(seen)))
        finally:
            done.set()
            for thread in threads:
                thread.join()
    assert held(path) == list(kb.variables)


# Hard links


@pytest.mark.parametrize("folder", [".", "elsewhere"])
def test_a_second_writer_is_refused_by_a_hard_link(path, folder, has_pins):
    link = path.parent / folder / "link.db"
    link.parent.mkdir(exist_ok=True)
    with opened_with(path, "first") as kb:
        os.link(path, link)
        with pytest.raises(StorageError, match=r"(another|second) writer"):
            KnowledgeBase.open(link)
        kb.point("second")
        assert held(link) == ["first", "second"]
    assert held(path) == ["first", "second"]


def test_after_a_crash_a_hard_link_finds_the_log(path):
    crash_with(path, "first")
    os.link(path, link := path.with_name("link.db"))
    opened_with(link, "second").close()
    assert held(path) == held(link) == ["first", "second"]


def test_writers_may_take_turns_by_two_names_and_crash(path):
    opened_with(path).close()
    (path.parent / "elsewhere").mkdir()
    os.link(path, link := path.parent / "elsewhere" / "link.db")
    for turn, name in enumerate([path, link, path]):
        crash_after(lambda name=name, turn=turn: opened_with(name, turn))
    assert held(path) == held(link) == [0, 1, 2]


# Readers that may not write


@pytest.fixture
def public():
    """A file in a folder that every user can read."""
    if os.geteuid():
        pytest.skip("only the superuser can read as one user and write as another")
    with tempfile.TemporaryDirectory() as folder:
        os.chmod(folder, 0o755)
        path = Path(folder, "plan.db")
        opened_with(path, 0).close()
        path.chmod(0o644)
        held(path)  # whatever is imported late, while it can be read
        yield path


def as_guest(become, work, *arguments):
    become(NOBODY)
    return work(*arguments)


@pytest.mark.parametrize("folder_mode", [0o755, 0o1777])
def test_a_guest_beside_a_writer_that_comes_and_goes_sees_some_commit(public, folder_mode):
    def watch():
        follower, last = KnowledgeBase.open(public, read_only=True), 0
        while last < visits:
            seen = held(public)
            follower.refresh()
            assert seen == list(range(len(seen))) == list(follower.variables)[: len(seen)]
            assert len(seen) > last
            last = len(seen) - 1

    visits = 40 * SEEDS
    public.parent.chmod(folder_mode)
    guest = Child(as_guest, os.setuid, watch).start()
    for n in range(1, visits + 1):
        opened_with(public, n).close()
    guest.wait()
    assert {file.stat().st_uid for file in public.parent.iterdir()} == {0}


@pytest.mark.parametrize("has_index", [True, False])
def test_a_guest_sees_the_commits_of_a_writer_that_crashed(public, has_index):
    crash_with(public, 1)
    if not has_index:
        os.remove(f"{public}-shm")
    assert Child(as_guest, os.seteuid, held, public).result() == [0, 1]


# All at once


@pytest.mark.parametrize("seed", range(SEEDS))
def test_a_mixture_of_them_all_loses_no_commit_and_halves_none(tmp_path, seed):
    from benchmarks.ordeal import Ordeal

    assert len(Ordeal(tmp_path, seed)(36)) == 10
