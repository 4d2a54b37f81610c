"""Column blocks in a durable base: what is written, what is followed, and what is refused."""

import json
import pickle
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path
from zlib import crc32

import numpy as np
import pytest
from blocks import add_as_block, add_one_by_one, with_logs
from stored_facts import contents

from reasoner import InvalidInput, KnowledgeBase, StorageError, end
from reasoner.store import block_encoding
from reasoner.store.durable import blocks

FIXTURES = Path(__file__).parents[1] / "fixtures" / "format-3"
ROWS = [(f"e{n}", 2 * n, 2 * n + 3, {"ward": n % 7}) for n in range(2000)]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "log.db"


@pytest.fixture
def writer(path):
    with KnowledgeBase.open(path) as kb:
        add_as_block(kb, ROWS)
        yield kb


def on_disk(path):
    return KnowledgeBase.open(path, read_only=True)


def run_sql(path, statement, *values):
    with closing(sqlite3.connect(path)) as connection, connection:
        return connection.execute(statement, values).fetchall()


def counts(path):
    tables = ("blocks", "detached", "variables", "facts")
    return [run_sql(path, f"SELECT count(*) FROM {table}")[0][0] for table in tables]


def test_a_file_and_a_pickle_with_blocks_open_for_good(path):
    """Users have files like these. Never make them again to let this test pass."""
    shutil.copy(FIXTURES / "logs.db", path)
    expected = KnowledgeBase()
    with_logs(expected, add_one_by_one)
    for kb in (on_disk(path), pickle.loads((FIXTURES / "logs.pickle").read_bytes())):
        assert kb._record.rows_in_columns == 6
        assert contents(kb) == contents(expected)


def test_a_change_to_a_row_writes_that_row(path, writer):
    connection = writer._history.journal._writer.connection
    before = connection.total_changes
    writer.relate("e1", "before", "e7")
    assert counts(path) == [1, 0, 0, 1]
    writer.retract(1)
    writer.describe("e2", ward=None)
    writer.remove("e3")
    assert counts(path) == [1, 3, 2, 4]
    assert connection.total_changes - before < 40
    again = on_disk(path)
    assert again._record.rows_in_columns == len(ROWS) - 5
    assert contents(again) == contents(writer)


def test_a_reader_materialises_only_the_rows_that_changed(path, writer):
    reader, seen = on_disk(path), []
    reader.watch_time(end("e1"), lambda old, new: seen.append(str(new)))
    kept = reader.fact(3)
    writer.retract(4)
    writer.remove("e9")
    add_as_block(writer, [("late", 1, 2, {}), ("e9", 5, 5, {})])
    assert reader.refresh() and seen == ["(2, inf)"] and reader.fact(3) is kept
    assert reader._record.rows_in_columns == len(ROWS)
    assert contents(reader) == contents(writer)


def test_a_block_goes_with_its_last_row_and_a_reader_keeps_the_rest(path):
    with KnowledgeBase.open(path) as writer:
        add_as_block(writer, ROWS[:3])
        writer.relate("a", "before", "b")
        reader = on_disk(path)
        facts = reader.facts
        for name in ("e0", "e1"):
            writer.describe(name, seen=True)
        assert reader.refresh() and counts(path) == [1, 2, 4, 5]
        writer.remove("e2")
        assert counts(path) == [0, 0, 4, 5] and not run_sql(path, "SELECT * FROM chunks")
        writer.retract(1)
        assert reader.refresh() and reader.facts == facts[1:4] + facts[6:]
        assert contents(reader) == contents(on_disk(path)) == contents(writer)


def test_saving_over_a_file_materialises_nothing_and_readers_follow(path, writer):
    writer.close()
    reader, other = on_disk(path), KnowledgeBase()
    (in_columns,) = reader._record.blocks.values()
    add_as_block(other, ROWS[5:])
    other.save(path)
    assert counts(path) == [1, 0, 0, 0] and reader.refresh() and 0 not in in_columns
    assert reader._record.rows_in_columns == other._record.rows_in_columns == len(ROWS) - 5
    assert contents(reader, ids=False) == contents(other, ids=False)


def test_a_reader_follows_files_that_hold_other_times_under_the_same_ids(path, tmp_path):
    versions = []
    for number, add in enumerate([add_as_block, add_one_by_one, add_as_block, add_as_block]):
        with KnowledgeBase.open(tmp_path / f"{number}.db") as kb:
            add(kb, [("a", 1, 2 + number, {}), ("b", 3, 4, {})])
            kb.describe("b", ward=1)
        versions.append(kb)
    shutil.copy(tmp_path / "0.db", path)
    reader = on_disk(path)
    for number in (1, 2, 3, 0):
        shutil.copy(tmp_path / f"{number}.db", path)
        assert reader.refresh() and contents(reader) == contents(versions[number])


def test_long_arrays_are_cut_into_chunks(path, monkeypatch):
    monkeypatch.setattr(blocks, "CHUNK_BYTES", 999)
    with KnowledgeBase.open(path) as kb:
        add_as_block(kb, ROWS)
    assert run_sql(path, "SELECT max(length(data)) FROM chunks") == [(999,)]
    assert contents(on_disk(path)) == contents(kb)


def test_on_a_full_disk_no_row_of_a_block_stays(path):
    with KnowledgeBase.open(path) as kb:
        kb._history.journal._writer.connection.execute("PRAGMA max_page_count = 1")
        with pytest.raises(StorageError, match="full"), kb.transaction():
            add_as_block(kb, ROWS)
            kb.relate("e1", "before", "e7")
        assert contents(kb) == contents(on_disk(path)) == ([], [])
        assert not kb._record.has_numbers


@pytest.mark.parametrize(
    "row",
    [(1.5, 1, 2, {}), ("\ud83d\ude00", 1, 2, {}), ("a", 1, 2, {"k": "\ud83d\ude00"})],
    ids=range(3),
)
def test_a_block_is_refused_for_what_a_row_would_be(path, row):
    with KnowledgeBase.open(path) as kb:
        with pytest.raises(InvalidInput, match="cannot be stored"):
            add_as_block(kb, [row])
        assert not kb.variables


def insert(path, table, id, fields):
    """A row that a writer could have written, with its checksum and its count."""
    body = json.dumps(fields)
    checksum = crc32(body.encode(), id)
    run_sql(path, f"INSERT INTO {table} VALUES (?, ?, ?)", id, body, checksum)
    run_sql(path, f"UPDATE state SET {table} = {table} + 1, checksum = checksum + ?", checksum)


RELATE = {"op": "relate", "a": "e1", "relation": "before", "b": "e7"}
SPOILERS = {
    "its chunk 0 is missing": lambda p: run_sql(p, "DELETE FROM chunks WHERE place = 0"),
    "checksum of its chunk 1": lambda p: run_sql(
        p, "UPDATE chunks SET data = x'00' WHERE place = 1"
    ),
    "`blocks` should hold 1 rows": lambda p: run_sql(p, "DELETE FROM blocks"),
    "`detached` should hold 1 rows": lambda p: run_sql(p, "DELETE FROM detached"),
    "row 2 of `detached`": lambda p: run_sql(p, "UPDATE detached SET id = 2"),
    "row 1 of `blocks`": lambda p: run_sql(p, "UPDATE blocks SET body = body || ' '"),
    "table is missing": lambda p: run_sql(p, "DROP TABLE chunks"),
    "id 9 is both free and taken": lambda p: run_sql(p, "UPDATE state SET next_id = 9"),
    "one name": lambda p: insert(p, "variables", 7, {"name": "e1", "kind": "interval"}),
    "two of its facts have one id": lambda p: insert(p, "facts", 20, RELATE),
    "setting 'tide'.*upgrade": lambda p: insert(p, "settings", 1, {"name": "tide", "value": 1}),
    "kind 'sojourn'.*upgrade": lambda p: insert(p, "facts", 1, {"op": "sojourn"}),
}


@pytest.mark.parametrize("read_only", [False, True])
@pytest.mark.parametrize("cause", SPOILERS)
def test_a_file_is_refused_untouched_with_the_cause(path, writer, cause, read_only):
    writer.remove("e0")
    writer.close()
    SPOILERS[cause](path)
    before = path.read_bytes()
    with pytest.raises(StorageError, match=cause):
        KnowledgeBase.open(path, read_only=read_only)
    assert path.read_bytes() == before


def test_a_reader_refuses_a_setting_that_comes_later(path, writer):
    reader = on_disk(path)
    writer.remove("e0")
    writer.close()
    insert(path, "settings", 1, {"name": "tide", "value": 1})
    with pytest.raises(StorageError, match="setting 'tide'"):
        reader.refresh()
    assert "e0" in reader


def small(*numbers):
    return "int8", np.array(numbers, np.int8).tobytes()


@pytest.mark.parametrize(
    ("name", "array", "cause"),
    [
        ("starts", small(0), "has 1 values for 2"),
        ("starts", small(0, 99), "ends before it starts"),
        ("id_steps", small(1), "too small a step"),
        ("serial_steps", small(0), "too small a step"),
        ("names.codes", small(0, -1), "code for no value"),
        ("0.codes", small(0, 2), "code for no value"),
        ("names.codes", small(1, 1), "one name"),
        ("names.values", ("text2", b"e1e1"), "one name"),
        ("names.values", ("objects", [1, 1.0]), "one name"),
        ("names.values", ("text1", "é".encode()), "within a character"),
        ("names.values", ("text2", b"\0ae1"), "NUL"),
        ("numbers", small(0, -1), "out of range"),
    ],
)
def test_arrays_that_make_no_block_are_refused(name, array, cause):
    kb = KnowledgeBase()
    add_as_block(kb, ROWS[:2])
    fields, arrays = block_encoding.encoded(*kb._record.blocks)
    with pytest.raises(InvalidInput, match=cause):
        block_encoding.decoded(fields, arrays | {name: array})
