"""A read-only base that follows its file."""

import os
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from stored_facts import ALL_SAMPLES, attempt, changes, contents

from reasoner import InvalidInput, KnowledgeBase, StorageError
from reasoner.store.durable import reading, sharing

FORMAT_1 = Path(__file__).parents[1] / "fixtures" / "format-1"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "plan.db"


@pytest.fixture
def writer(path):
    with KnowledgeBase.open(path) as kb:
        yield kb


@pytest.fixture
def reader(path, writer):
    return KnowledgeBase.open(path, read_only=True)


def test_later_commits_come_as_one_change(writer, reader):
    writer.relate("p", "<=", "q", name="order")
    assert (reader.refresh(), reader.refresh()) == (True, False)
    kept, events = reader.fact("order"), []
    reader.watch("p", "q", lambda old, new: events.append(str(new)))
    writer.retract(writer.relate("p", "=", "q"))
    writer.relate("p", "!=", "q")
    writer.describe("p", ward=3)
    assert events == [] and reader.refresh()
    assert events == ["before"] and reader.fact("order") is kept
    assert contents(reader) == contents(writer)
    with pytest.raises(StorageError, match="read-only"):
        reader.point("r")


def test_maintained_times_follow_though_a_hypothesis_had_the_same_id(writer, reader):
    writer.at("p", min=3)
    reader.refresh()
    events = []
    reader.watch_time("p", lambda old, new: events.append(str(new)))
    with reader.what_if():
        supposed = reader.at("p", min=7)
        assert reader.earliest("p") == 7
    assert writer.at("p", max=5).id == supposed.id
    reader.refresh()
    assert (events, reader.earliest("p"), reader.latest("p")) == (["[3, 5]"], 3, 5)


def test_standing_queries_see_facts_properties_and_removals(writer, reader):
    writer.relate("e1", "during", "stay")
    reader.refresh()
    events = []
    reader.watch_match('?x.kind = "rash", ?x during stay', lambda *change: events.append(change))
    writer.describe("e1", kind="rash")
    reader.refresh()
    writer.remove("e1")
    writer.relate("e2", "during", "stay")
    writer.describe("e2", kind="rash")
    reader.refresh()
    assert events == [([{"x": "e1"}], []), ([{"x": "e2"}], [{"x": "e1"}])]


@settings(max_examples=15, deadline=None, derandomize=True, database=None)
@given(changes(), st.integers(1, 4))
def test_it_equals_the_writer_after_any_changes(tmp_path_factory, calls, pace):
    path = tmp_path_factory.mktemp("followed") / "plan.db"
    with KnowledgeBase.open(path) as writer:
        reader = KnowledgeBase.open(path, read_only=True)
        for step, call in enumerate(calls):
            attempt(writer, call)
            if not writer.depth and not step % pace:
                reader.refresh()
                assert contents(reader) == contents(writer)


@pytest.mark.parametrize("seed", range(int(os.environ.get("REASONER_TEST_SEEDS", "2"))))
def test_its_answers_are_the_writers_though_its_hypotheses_use_up_ids(path, seed):
    chance, writer = Random(seed), KnowledgeBase.open(path)
    reader = KnowledgeBase.open(path, read_only=True)

    def change(kb):
        a, b = chance.sample("abcde", 2)
        match chance.randrange(6):
            case 0 | 1 if kb.facts:
                kb.retract(chance.choice(kb.facts))
            case 2 if a in kb:
                kb.remove(a)
            case 3:
                kb.describe(a, **{b: chance.choice([None, 1, "x"])})
            case 4:
                kb.window(a, 0, chance.randint(2, 9), duration=2)
            case _:
                kb.relate(a, chance.choice(["before", "meets|after", "not during"]), b)

    def answers(kb):
        names = list(kb.variables)
        return kb.is_consistent() and [kb.relation(a, b) for a in names[:2] for b in names]

    for _ in range(25):
        with writer.group_commits():
            for _ in range(chance.choice([1, 2, 3, 90])):
                change(writer)
        if chance.random() < 0.2:
            writer.close()
            writer = KnowledgeBase.open(path)
        with reader.what_if():
            for _ in range(3):
                change(reader)
            answers(reader)
        reader.refresh()
        assert (contents(reader), answers(reader)) == (contents(writer), answers(writer))


def test_a_hypothesis_that_outlasts_a_group_is_followed(writer, reader):
    with writer.group_commits():
        writer.point("p")
        writer.push()
        writer.relate("a", "before", "b")
    reader.refresh()
    writer.commit()
    reader.refresh()
    assert contents(reader) == contents(writer)


def test_its_work_follows_the_change_and_not_the_base(path, writer, monkeypatch):
    def connect(*arguments):
        connection = sharing.connect(*arguments)
        connection.set_progress_handler(lambda: steps.append(1), 1)
        return connection

    work, steps = [], []
    for size in (100, 3000):
        writer.add_all(((size, n), "before", (size, n + 1)) for n in range(size))
        reader = KnowledgeBase.open(path, read_only=True)
        writer.remove((size, 50))
        writer.describe((size, 9), ward=1)
        writer.relate((size, 0), "meets", "new")
        with monkeypatch.context() as patch:
            patch.setattr(reading, "connect", connect)
            steps.clear()
            reader.refresh()
        assert contents(reader) == contents(writer)
        work.append(len(steps))
    assert 0 < work[1] < 1.2 * work[0]


@pytest.mark.parametrize("is_deleted", [False, True])
def test_it_follows_saves_over_the_file(path, is_deleted):
    KnowledgeBase.open(path).close()
    reader = KnowledgeBase.open(path, read_only=True)
    for fill in [*ALL_SAMPLES.values(), lambda kb: None]:
        fill(kb := KnowledgeBase())
        if is_deleted:
            path.unlink()
        kb.save(path)
        assert reader.refresh()
        assert contents(reader) == contents(KnowledgeBase.open(path, read_only=True))
        assert contents(reader, ids=False) == contents(kb, ids=False)


@pytest.mark.skipif(os.name != "posix", reason="needs symbolic links")
def test_it_follows_a_link_that_is_pointed_elsewhere_from_any_folder(path, writer, monkeypatch):
    writer.point("old")
    monkeypatch.chdir(path.parent)
    os.symlink(path, "current.db")
    reader = KnowledgeBase.open("current.db", read_only=True)
    with KnowledgeBase.open("next.db") as kb:
        kb.point("new")
    os.remove("current.db")
    os.symlink("next.db", "current.db")
    monkeypatch.chdir(path.parent.parent)
    assert reader.refresh() and list(reader.variables) == ["new"]


def test_it_follows_a_backup_that_is_restored_and_goes_another_way(path):
    with KnowledgeBase.open(path) as kb:
        kb.relate("a", "before", "b")
    backup = path.read_bytes()
    with KnowledgeBase.open(path) as kb:
        kb.relate("b", "before", "c")
    reader = KnowledgeBase.open(path, read_only=True)
    for call in [("relate", "b", "after", "c"), ("remove", "a"), ("point", "c")]:
        path.write_bytes(backup)
        with KnowledgeBase.open(path) as kb:
            getattr(kb, call[0])(*call[1:])
        assert reader.refresh() and contents(reader) == contents(kb)


def test_it_follows_a_file_of_version_1_through_its_migration(path):
    shutil.copy(FORMAT_1 / "numbers.db", path)
    reader = KnowledgeBase.open(path, read_only=True)
    with closing(sqlite3.connect(path)) as old_writer:
        old_writer.executescript(
            "DELETE FROM facts WHERE id = 1; UPDATE state SET facts = facts - 1, revision = 99"
        )
    assert reader.refresh() and reader.facts[0].id > 1
    with KnowledgeBase.open(path) as kb:
        assert not reader.refresh()
        kb.remove("idle")
    assert reader.refresh() and contents(reader) == contents(kb)


@pytest.mark.parametrize(
    "damage", ["UPDATE facts SET body = body || ' ' WHERE id = 2", "DELETE FROM facts WHERE id = 2"]
)
def test_a_refresh_that_fails_changes_nothing(path, writer, reader, damage):
    writer.relate("a", "before", "b")
    reader.refresh()
    before = contents(reader)
    writer.relate("b", "before", "c")
    writer.close()
    sound = path.read_bytes()
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript(damage)
    with pytest.raises(StorageError, match="damaged"):
        reader.refresh()
    path.unlink()
    with pytest.raises(StorageError, match="no such file"):
        reader.refresh()
    assert contents(reader) == before
    path.write_bytes(sound)
    assert reader.refresh() and contents(reader) == contents(writer)


def test_bases_that_cannot_or_need_not(writer, reader):
    assert (writer.refresh(), KnowledgeBase().refresh()) == (False, False)
    with reader.what_if(), pytest.raises(InvalidInput, match="hypothesis"):
        reader.refresh()
    for kb in (writer, reader):
        kb.close()
        with pytest.raises(StorageError, match="closed"):
            kb.refresh()
