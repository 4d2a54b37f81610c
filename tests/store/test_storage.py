"""A durable base: what reaches the file, what never does, and who may write."""

import os
import random
import shutil
import sqlite3
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import timedelta
from fractions import Fraction
from itertools import combinations_with_replacement
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from stored_facts import ALL_SAMPLES, SAMPLES, attempt, changes, contents

from reasoner import InvalidInput, KnowledgeBase, Ranges, StorageError, TooLarge, end
from reasoner.store.durable import database, locks

FIXTURES = Path(__file__).parents[1] / "fixtures" / "format-1"
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX processes and files")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "plan.db"


def on_disk(path):
    return KnowledgeBase.open(path, read_only=True)


def folder(path):
    """The bytes of each file. The index of the log is SQLite's scratch space."""
    return {f.name: f.read_bytes() for f in path.parent.iterdir() if not f.name.endswith("-shm")}


def run_sql(path, script):
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript(script)


def fill_disk(kb):
    kb._history.journal._writer.connection.execute("PRAGMA max_page_count = 1")


# What is kept


@pytest.mark.parametrize("sample", ALL_SAMPLES)
def test_every_kind_of_fact_comes_back(path, sample):
    with KnowledgeBase.open(path) as kb:
        ALL_SAMPLES[sample](kb)
    with KnowledgeBase.open(path) as again:
        assert contents(again) == contents(kb)
        assert list(map(str, again.facts)) == list(map(str, kb.facts))
    assert list(folder(path)) == ["plan.db"]


def version(path):
    with closing(sqlite3.connect(path)) as connection:
        return connection.execute("PRAGMA user_version").fetchone()[0]


@pytest.mark.parametrize(
    ("number", "sample"), [*((1, name) for name in SAMPLES), *((2, name) for name in ALL_SAMPLES)]
)
def test_files_of_each_format_open_for_good(path, number, sample):
    """Users have files like these. Never make them again to let this test pass."""
    shutil.copy(FIXTURES.with_name(f"format-{number}") / f"{sample}.db", path)
    expected, before = KnowledgeBase(), folder(path)
    ALL_SAMPLES[sample](expected)
    assert contents(on_disk(path)) == contents(expected)
    assert (folder(path), version(path)) == (before, number)
    with KnowledgeBase.open(path) as kb:
        assert contents(kb) == contents(expected)
        assert kb.is_consistent()
        assert kb.relate("x", "meets", "y").id == expected.relate("x", "meets", "y").id
        for base in (kb, expected):
            base.describe(next(iter(base.variables)), ward=3)
    assert (contents(on_disk(path)), version(path)) == (contents(expected), 3)


def test_a_migration_that_fails_leaves_version_1(path, monkeypatch):
    shutil.copy(FIXTURES / "numbers.db", path)
    before = folder(path)
    monkeypatch.setattr(database, "_TO_VERSION_2", f"{database._TO_VERSION_2} SELECT failure;")
    with pytest.raises(StorageError, match="failure"):
        KnowledgeBase.open(path)
    assert folder(path) == before


@settings(max_examples=30, deadline=None, derandomize=True, database=None)
@given(changes(), changes())
def test_a_durable_base_equals_one_in_memory(first, second):
    memory = KnowledgeBase()
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "plan.db")
        with KnowledgeBase.open(path) as kb:
            assert [attempt(kb, c) for c in first] == [attempt(memory, c) for c in first]
        while memory.depth:
            memory.pop()
        with KnowledgeBase.open(path) as kb:
            assert contents(kb) == contents(memory)
            memory = kb.fork()
            with kb.group_commits():
                assert [attempt(kb, c) for c in second] == [attempt(memory, c) for c in second]
        while memory.depth:
            memory.pop()
        assert contents(on_disk(path)) == contents(memory)


def test_single_times_and_ranges_come_back_digit_for_digit(path):
    values = [-(10**31), -7, "-1.05", "-0.5", 0, "1e-31", "0.001", "1/3", 7, "1775000000.123"]
    with KnowledgeBase.open(path) as kb, kb.transaction():
        for least, most in combinations_with_replacement(values, 2):
            kb.at("p", min=least, max=most)
    assert contents(on_disk(path)) == contents(kb)


def test_ranges_keep_their_unit_even_with_no_value_to_show_it(path):
    with KnowledgeBase.open(path) as kb:
        kb.duration("a", Ranges("1h") | ~Ranges("1h"))
    assert isinstance(on_disk(path).solve()["a"][1], timedelta)


def test_the_id_of_a_retracted_fact_is_not_used_again(path):
    with KnowledgeBase.open(path) as kb:
        kb.retract(kb.relate("a", "before", "b"))
    with KnowledgeBase.open(path) as kb:
        assert kb.relate("a", "before", "b").id == 2


def test_variables_keep_their_order_through_removals_and_reopenings(path):
    for removed, added in [("", "abcd"), ("bd", "e"), ("a", "b"), ("e", "")]:
        with KnowledgeBase.open(path) as kb:
            for name in removed:
                kb.remove(name)
            kb.point(*added)
    assert list(on_disk(path).variables) == ["c", "b"]


def test_numpy_names_and_undecodable_sources_are_kept(path):
    with KnowledgeBase.open(path) as kb:
        kb.relate(np.int64(3), "before", (np.str_("a\0"), "\0"), source="caf\udce9.tkb")
    assert contents(on_disk(path)) == contents(kb)


def test_hypotheses_never_reach_the_disk(path):
    with KnowledgeBase.open(path) as kb:
        kb.relate("a", "before", "b", name="kept")
        log = Path(f"{path}-wal").read_bytes()
        with kb.what_if(), kb.transaction():
            kb.retract("kept")
            kb.relate(1.5, "before", "b")
        kb.fork().relate("a", "after", "b")
        kb.push()
        kb.remove("a")
        assert Path(f"{path}-wal").read_bytes() == log
    assert [fact.name for fact in on_disk(path).facts] == ["kept"]


def test_a_transaction_appears_all_at_once(path):
    with KnowledgeBase.open(path) as kb:
        with kb.transaction():
            kb.add_all([("a", "meets", "b"), ("b", "meets", "c")])
            assert contents(on_disk(path)) == ([], [])
        assert contents(on_disk(path)) == contents(kb)


def test_a_group_of_commits_and_transactions_is_one_write(path):
    with KnowledgeBase.open(path) as kb, kb.group_commits():
        for n in range(5):
            kb.add_all([(n, "meets", n + 1)])
            kb.point(str(n))
    assert contents(on_disk(path)) == contents(kb)
    assert kb._history.journal.revision == 1


def test_retracted_facts_do_not_pile_up(path):
    KnowledgeBase.open(path).close()
    empty = path.stat().st_size
    with KnowledgeBase.open(path) as kb:
        for _ in range(3):
            kb.add_all((n, "before", n + 1) for n in range(1000))
            with kb.transaction():
                for name in kb.variables:
                    kb.remove(name)
    assert path.stat().st_size == empty


# What is refused


def nested(depth):
    return "core" if depth == 0 else (nested(depth - 1),)


@pytest.mark.parametrize(
    "name",
    [1.5, True, b"a", frozenset(), ("a", None), (end("a"),), nested(40), "\ud83d\ude00", 10**2001],
    ids=range(9),
)
def test_a_name_that_cannot_be_stored_fails_only_its_own_commit(path, name):
    with KnowledgeBase.open(path) as kb, kb.group_commits():
        kb.relate("a", "before", "b")
        before = contents(kb)
        with pytest.raises(InvalidInput, match=r"name|stored"):
            kb.relate("c", "before", name)
        with pytest.raises(InvalidInput), kb.transaction():
            kb.remove("a")
            kb.relate("c", "before", "d", name=name)
        assert contents(kb) == before
    assert contents(on_disk(path)) == before


@pytest.mark.parametrize("properties", [{"a": "\ud83d\ude00"}, {"\ud83d\ude00": 1}], ids=range(2))
def test_a_property_that_would_not_read_back_is_refused(path, properties):
    with KnowledgeBase.open(path) as kb:
        kb.describe("x", ward=1)
        with pytest.raises(InvalidInput, match="cannot be stored"):
            kb.describe("x", **properties)
    assert on_disk(path).properties("x") == kb.properties("x") == {"ward": 1}


def test_a_number_that_would_not_read_back_is_refused(path):
    past_the_limit = Ranges(Fraction(1, 10**1999 + 1)) + Fraction(1, 10**1999 + 3)
    with KnowledgeBase.open(path) as kb, pytest.raises(TooLarge):
        kb.at("p", past_the_limit)
    assert contents(on_disk(path)) == contents(kb) == ([], [])


def replace_bytes(path, old, new):
    assert old in path.read_bytes()
    path.write_bytes(path.read_bytes().replace(old, new))


def make_foreign(path, journal_mode):
    path.unlink()
    run_sql(path, f"PRAGMA journal_mode = {journal_mode}; CREATE TABLE facts (x)")


SPOILERS = {
    "newer": (lambda p: run_sql(p, "PRAGMA user_version = 4"), "version 4, from a newer release"),
    "foreign": (lambda p: make_foreign(p, "DELETE"), "another program"),
    "foreign with a log": (lambda p: make_foreign(p, "WAL"), "another program"),
    "text": (lambda p: p.write_text("a before b\n" * 99), "not a SQLite file"),
    "one byte": (lambda p: p.write_text("\n"), "not a knowledge base"),
    "cut short": (lambda p: p.write_bytes(p.read_bytes()[:-5000]), "damaged"),
    "changed digit": (lambda p: replace_bytes(p, b"[60, inf)", b"[61, inf)"), "checksum"),
    "lost row": (lambda p: run_sql(p, "DELETE FROM facts WHERE id = 1"), "should hold"),
    "lost table": (lambda p: run_sql(p, "DROP TABLE state"), "table is missing"),
    "ids set back": (lambda p: run_sql(p, "UPDATE state SET next_id = 2"), "free and taken"),
    "no text": (lambda p: run_sql(p, "UPDATE facts SET body = x'80'"), "row 1 of `facts`"),
}


@pytest.mark.parametrize("read_only", [False, True])
@pytest.mark.parametrize("spoiler", SPOILERS)
@pytest.mark.parametrize("format", ["format-1", "format-2"])
def test_a_file_is_refused_untouched_with_the_cause(path, format, spoiler, read_only):
    spoil, cause = SPOILERS[spoiler]
    shutil.copy(FIXTURES.with_name(format) / "numbers.db", path)
    spoil(path)
    before = folder(path)
    with pytest.raises(StorageError, match=cause) as refusal:
        KnowledgeBase.open(path, read_only=read_only)
    assert refusal.value.file == str(path)
    assert folder(path) == before


def test_the_pending_log_of_a_newer_file_is_left_alone(path, tmp_path_factory):
    live = tmp_path_factory.mktemp("live") / path.name
    shutil.copy(FIXTURES / "numbers.db", live)
    with closing(sqlite3.connect(live)) as connection:
        connection.execute("PRAGMA user_version = 4")
        for suffix in ("", "-wal"):
            shutil.copy(f"{live}{suffix}", f"{path}{suffix}")
    before = folder(path)
    with pytest.raises(StorageError, match="newer"):
        KnowledgeBase.open(path)
    assert folder(path) == before


@pytest.mark.parametrize("fixture", ["format-1/numbers.db", "format-2/choices.db"])
def test_a_changed_byte_is_refused_or_changes_nothing(path, fixture):
    sound, chance, refusals = (FIXTURES.parent / fixture).read_bytes(), random.Random(1), 0
    path.write_bytes(sound)
    expected = contents(on_disk(path))
    for place in chance.sample([place for place, byte in enumerate(sound) if byte], 200):
        spoilt = bytearray(sound)
        spoilt[place] ^= 1 << chance.randrange(8)
        path.write_bytes(spoilt)
        try:
            assert contents(on_disk(path)) == expected
        except StorageError:
            refusals += 1
        assert path.read_bytes() == spoilt
    assert refusals > 100


def test_paths_that_hold_no_base(path):
    with pytest.raises(StorageError, match="no such file"):
        on_disk(path)
    with pytest.raises(StorageError, match="not a regular file"):
        KnowledgeBase.open(path.parent)
    with pytest.raises(StorageError, match="cannot open"):
        KnowledgeBase.open(path / "missing folder" / "plan.db")
    for no_path in (None, 3, "a\0b"):
        with pytest.raises(InvalidInput, match="path"):
            KnowledgeBase.open(no_path)
    assert folder(path) == {}


@posix_only
def test_an_empty_file_with_an_odd_name_becomes_a_base_and_keeps_its_mode(tmp_path):
    path = tmp_path / "a b?mode=memory#%20é.db"
    path.touch(0o600)
    with KnowledgeBase.open(path) as kb:
        kb.point("p")
    assert "p" in on_disk(path)
    assert path.stat().st_mode & 0o777 == 0o600


def test_a_log_that_outlived_its_file_is_not_replayed(path):
    with KnowledgeBase.open(path) as kb:
        kb.point("old")
        log = Path(f"{path}-wal").read_bytes()
    Path(f"{path}-wal").write_bytes(log)
    path.write_bytes(b"")
    with pytest.raises(StorageError, match="damaged"):
        KnowledgeBase.open(path)
    path.unlink()
    with KnowledgeBase.open(path) as kb:
        assert kb.variables == {}


# Failed writes


def test_on_a_full_disk_memory_and_disk_still_agree(path):
    with KnowledgeBase.open(path) as kb:
        kb.relate("a", "before", "b", name="first")
        before = contents(kb)
        fill_disk(kb)
        with pytest.raises(StorageError, match="full"), kb.transaction():
            kb.retract("first")
            kb.relate("a", "after", "c", source="x" * 50_000)
        assert contents(kb) == contents(on_disk(path)) == before
        kb.relate("b", "meets", "c")
        assert kb.must("a", "before", "c")
    assert contents(on_disk(path)) == contents(kb)


def test_a_failed_group_is_undone_with_the_hypothesis_that_rests_on_it(path):
    with KnowledgeBase.open(path) as kb:
        fill_disk(kb)
        with pytest.raises(StorageError), kb.group_commits():
            kb.relate("a", "before", "b", source="x" * 50_000)
            kb.push()
            kb.relate("b", "before", "c")
        assert (contents(kb), kb.depth) == (([], []), 1)
        kb.point("p")
        kb.commit()
        assert contents(on_disk(path)) == contents(kb) == ([("p", "point")], [])


@pytest.mark.parametrize(("statement", "stands"), [("UPDATE", False), ("COMMIT", True)])
def test_ctrl_c_during_a_write_leaves_memory_and_disk_agreed(path, statement, stands):
    class Interrupted:
        def __getattr__(self, name):
            return getattr(connection, name)

        def execute(self, sql, *values):
            cursor = connection.execute(sql, *values)
            if sql.startswith(statement):
                raise KeyboardInterrupt
            return cursor

    with KnowledgeBase.open(path) as kb:
        writer = kb._history.journal._writer
        connection, writer.connection = writer.connection, Interrupted()
        with pytest.raises(KeyboardInterrupt):
            kb.point("p")
        writer.connection = connection
        kb.point("q")
    assert ("p" in kb) is stands
    assert contents(on_disk(path)) == contents(kb)


# Writers and readers


def test_closed_and_read_only_bases_answer_and_suppose_but_do_not_change(path):
    with KnowledgeBase.open(path) as closed:
        closed.relate("a", "before", "b")
    closed.close()
    for kb, cause in [(closed, "closed"), (on_disk(path), "read-only")]:
        with pytest.raises(StorageError, match=cause):
            kb.remove("a")
        with kb.what_if():
            kb.relate("b", "before", "a")
            assert not kb.is_consistent()
        assert kb.relation("a", "b") == {"before"}


def test_a_write_protected_file_opens_only_for_reading(path, monkeypatch):
    shutil.copy(FIXTURES / "numbers.db", path)
    monkeypatch.setattr(os, "access", lambda *arguments: False)  # modes do not bind the superuser
    with pytest.raises(StorageError, match="write-protected"):
        KnowledgeBase.open(path)
    assert on_disk(path).fact("r1").weight == 2
    assert list(folder(path)) == ["plan.db"]


@posix_only
def test_a_second_writer_is_refused_under_any_spelling_of_the_path(path):
    link = path.with_name("link.db")
    link.symlink_to(path)
    with KnowledgeBase.open(path) as kb:
        for spelling in (path, link, os.path.relpath(path)):
            with pytest.raises(StorageError, match="another writer"):
                KnowledgeBase.open(spelling)
        kb.point("p")
    with KnowledgeBase.open(link) as kb:
        assert "p" in kb


@posix_only
def test_a_writer_whose_lock_was_deleted_cannot_overwrite_the_next(path, monkeypatch):
    monkeypatch.setattr(locks, "HAS_PINS", False)  # with them, there is no next
    with KnowledgeBase.open(path) as first:
        os.remove(f"{path}-lock")
        with KnowledgeBase.open(path) as second:
            second.point("p")
        with pytest.raises(StorageError, match="another writer has changed"):
            first.interval("i")
    assert list(on_disk(path).variables) == ["p"]


@posix_only
def test_a_killed_writer_leaves_no_lock_even_if_its_child_lives_on(path):
    program = """if True:
        import os, sys, reasoner
        kb = reasoner.KnowledgeBase.open(sys.argv[1])
        kb.point("p")
        if not os.fork():
            try:
                kb.point("from the child")
            except reasoner.StorageError:
                print("refused", flush=True)
        sys.stdin.read()
    """
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", program, path], **pipes) as writer:
        assert writer.stdout.readline() == b"refused\n"
        with pytest.raises(StorageError, match="another writer"):
            KnowledgeBase.open(path)
        assert "p" in on_disk(path)
        writer.kill()
        writer.wait()
        with KnowledgeBase.open(path) as kb:
            assert list(kb.variables) == ["p"]


def test_threads_share_a_base_while_readers_see_whole_transactions(path):
    def work(thread):
        for n in range(10):
            kb.add_all([((thread, n), "meets", "noon"), ("dawn", "before", (thread, n))])
            assert len(on_disk(path).facts) % 2 == 0

    with KnowledgeBase.open(path) as kb, ThreadPoolExecutor(4) as pool:
        list(pool.map(work, range(4)))
    assert len(kb.facts) == 80
    assert contents(on_disk(path)) == contents(kb)
