"""Logs with typed columns: Arrow tables, Parquet files, frames and workbooks."""

import sys
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from random import Random

import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from bases import examples
from log_routes import both_routes, contents, outcome, rows_in_blocks, with_blocks
from saved_files import facts, in_a_scratch_folder, noted, saved

from reasoner import InvalidInput, MissingExtra, TooLarge, check_files, end, limits, load, start
from reasoner.formats.tables.columnar.cell_columns import CellColumn
from reasoner.interchange import from_arrow, from_pandas

__all__ = ["in_a_scratch_folder"]
pytestmark = pytest.mark.filterwarnings("ignore::reasoner.FormatWarning")

FIRST = datetime(2026, 3, 29)
TIMES = [  # each type, with its cell for so many minutes
    (pa.timestamp("s"), lambda n: FIRST + timedelta(minutes=n)),
    (pa.timestamp("ms", "Europe/Paris"), lambda n: 1774742400_000 + 60_001 * n),
    (pa.timestamp("us", "UTC"), lambda n: -60_000_001 * (900 - n)),
    (pa.timestamp("ns"), lambda n: 1774742400 * 10**9 + n * (60 * 10**9 + 500)),
    (pa.date32(), lambda n: FIRST.date() + timedelta(days=n // 50)),
    (pa.time64("us"), lambda n: time(n // 60, n % 60)),
    (pa.duration("s"), lambda n: timedelta(minutes=n)),
    (pa.int16(), lambda n: n // 20 - 5),
    (pa.int64(), lambda n: 2**62 - 10**9 - 300 + n),
    (pa.float64(), lambda n: n / 8),
    (pa.float64(), lambda n: 1774742400 + n * 0.1),
    (pa.float32(), lambda n: n / 10),
    (pa.decimal128(9, 2), lambda n: Decimal(n) / 100),
    (pa.string(), lambda n: f" {FIRST + timedelta(minutes=n)}"),
]
VALUES = [
    (pa.string(), ["north", " south ", "7", "", "true", "é\xa0", None]),
    (pa.large_string(), ["a\0b", "x" * 500, "y", "y", "y", "y"]),
    (pa.dictionary(pa.int32(), pa.string()), ["north", "south", None]),
    (pa.int32(), [0, -1, 7]),
    (pa.uint64(), [1, 2**64 - 1]),
    (pa.float64(), [0.0, -0.0, 1.0, 0.1, float("inf"), float("nan"), None]),
    (pa.float32(), [0.1, 2.5, None]),
    (pa.bool_(), [True, False, None]),
    (pa.timestamp("us", "Asia/Tokyo"), [0, 1, None]),
    (pa.date32(), [date(2026, 4, 3)]),
    (pa.null(), [None]),
]


def random_table(seed):
    random = Random(seed)
    count, gaps = random.randint(1, 20), random.choice([0, 0.1])
    kind, cell = random.choice(TIMES)
    firsts = [random.randrange(600) for _ in range(count)]
    lasts = [n + random.choice([0, 60, 200, -min(n, 60) * bool(gaps)]) for n in firsts]
    spell, spread = random.choice([int, float, str, "e{}".format]), random.choice([4, 10**6])
    columns = {"name": pa.array([spell(random.randrange(spread)) for _ in firsts])}
    for heading, minutes in random.choice(
        [{"time": firsts}, {"start": firsts, "end": lasts}]
    ).items():
        cells = [None if random.random() < gaps else cell(n) for n in minutes]
        columns[heading] = pa.array(cells, kind)
    for heading, (kind, choices) in zip("xy", random.sample(VALUES, 2), strict=True):
        columns[f"of {heading}"] = pa.array(random.choices(choices, k=count), kind)
    whole, cut = pa.table(columns), random.randrange(count)
    return pa.concat_tables([whole[:cut], whole[cut:]])


def as_frame(table):
    return table.to_pandas(integer_object_nulls=True)


@pytest.mark.parametrize("source", ["arrow", "parquet", "pandas", "nullable pandas"])
def test_random_tables_give_the_same_by_rows_and_by_blocks(source):
    count, in_blocks = examples(80), 0
    for seed in range(count):
        table = random_table(seed)
        pq.write_table(table, "log.parquet")
        read = {
            "arrow": lambda _, table=table: from_arrow(table),
            "parquet": lambda _: load("log.parquet"),
            "pandas": lambda _, table=table: from_pandas(as_frame(table)),
            "nullable pandas": lambda _, t=table: from_pandas(
                t.to_pandas(types_mapper=pd.ArrowDtype)
            ),
        }[source]
        by_rows, by_blocks, held = both_routes(read)
        assert by_blocks == by_rows, seed
        in_blocks += bool(held)
    assert in_blocks > count / 2


def test_an_arrow_table_is_read_as_its_frame_is():
    for seed in range(examples(150)):
        table = random_table(seed)
        with with_blocks(False):
            expected, _ = outcome(lambda _, table=table: from_pandas(as_frame(table)))
        with with_blocks(True):
            assert outcome(lambda _, table=table: from_arrow(table))[0] == expected, seed


def test_a_workbook_goes_into_a_block():
    book = openpyxl.Workbook()
    book.active.append(["name", "date", "start", "end", "mg"])
    for n in range(9):
        book.active.append([f"e{n % 7}", date(2026, 4, n + 1), time(n), time(n + 1), n / 2])
    book.save("log.xlsx")
    by_rows, by_blocks, held = both_routes(lambda _: load("log.xlsx"))
    assert by_blocks == by_rows and held == 9


def long_table(count=3000):
    firsts = pa.array(range(count), pa.timestamp("ms", "UTC"))
    lasts = pa.array(range(5, count + 5), pa.timestamp("ms", "UTC"))
    names, wards = [f"e{n}" for n in range(count)], [n % 7 for n in range(count)]
    return pa.table({"name": names, "start": firsts, "end": lasts, "ward": wards})


@pytest.mark.parametrize("read", [from_arrow, lambda table: from_pandas(as_frame(table))])
def test_typed_times_and_integers_make_no_object_for_each_cell(read, monkeypatch):
    made, with_codes = [], CellColumn.with_codes

    def counted(column, codes):
        made.append(len(codes))
        return with_codes(column, codes)

    monkeypatch.setattr(CellColumn, "with_codes", counted)
    kb = read(long_table())
    assert rows_in_blocks(kb) == 3000 and sum(made) < 10
    assert kb.when(start("e1500")).lower == datetime(1970, 1, 1, 0, 0, 1, 500_000, UTC)


def test_polars_and_duckdb_are_read_through_their_streams():
    polars, duckdb = pytest.importorskip("polars"), pytest.importorskip("duckdb")
    table = long_table(5).append_column(
        "kind", pa.array(["dose", None, "a long kind of rash"] + ["x"] * 2)
    )
    expected, frame = contents(from_arrow(table)), polars.from_arrow(table)
    assert contents(from_arrow(frame)) == expected
    assert contents(from_arrow(frame.cast({"kind": polars.Categorical}))) == expected
    assert contents(from_arrow(duckdb.from_arrow(table))) == expected


def test_a_task_list_may_have_lists_and_other_headings():
    table = pa.table({"Job no": ["dig", "pour"], "duration": [2, 0.5], "after": [[], ["dig"]]})
    kb = from_arrow(table, columns={"name": "Job no"})
    assert kb.must("dig", "before|meets", "pour") and kb.distance(
        start("pour"), end("pour")
    ).lower == Fraction(1, 2)


def test_nanoseconds_are_kept_and_unmarked_text_is_text():
    table = pa.table({"name": [b"tick"], "time": pa.array([1], pa.timestamp("ns", "UTC"))})
    assert facts(from_arrow(table)) == ["tick in 1970-01-01T00:00:00.000000001Z"]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ([1], "expected a table with an Arrow stream, not a list"),
        (pa.chunked_array([[1]]), "the Arrow stream gives no table"),
        (
            pa.table({"name": ["a", "b"], "time": ["1", "soon"]}),
            "row 1: column `time`: cannot read",
        ),
        (pa.table({"name": ["a"], "time": pa.array([2**40], pa.timestamp("s"))}), "row 0.*9999"),
        (pa.table({"name": ["a"], "time": pa.array([2**30], pa.date32())}), "column `time`"),
        (pa.table({"who": ["a"], "duration": [1]}), "no header has the column `name`"),
    ],
)
def test_a_bad_table_is_refused_with_its_place(table, message):
    with pytest.raises(InvalidInput, match=message):
        from_arrow(table)


def test_the_source_of_a_fact_in_a_parquet_file_is_its_row():
    pd.DataFrame({"name": ["a", "b"], "time": [3, 4]}, index=[9, 2]).to_parquet("log.parquet")
    kb = load("log.parquet")
    assert [fact.source for fact in kb.facts] == ["log.parquet:1", "log.parquet:2"]
    assert kb.properties("a") == {}


def test_a_file_that_is_no_whole_parquet_file_is_refused():
    pq.write_table(long_table(), "log.parquet")
    Path("cut.parquet").write_bytes(Path("log.parquet").read_bytes()[:-20])
    with pytest.raises(InvalidInput, match=r"cut\.parquet: the Parquet file cannot be read"):
        load("cut.parquet")
    with pytest.raises(InvalidInput, match=r"a\.parquet: this is no Parquet file"):
        load(saved("a.parquet", "name,time\n"))
    with pytest.raises(InvalidInput, match="use --format parquet"):
        load("log.parquet", format="csv")


@pytest.mark.parametrize("limit", ["LOG_CELLS", "LOG_BYTES"])
def test_a_parquet_file_past_a_limit_is_refused(limit, monkeypatch):
    pq.write_table(long_table(), "log.parquet")
    monkeypatch.setattr(limits, limit, 11_999)
    with pytest.raises(TooLarge, match="at most 11999"):
        load("log.parquet")


def test_a_folder_may_hold_other_parquet_files():
    pq.write_table(long_table(3), "log.parquet")
    pq.write_table(pa.table({"price": [1]}), "prices.parquet")
    verdicts, notes = noted(lambda: list(check_files(["."])))
    assert [verdict.consistent for verdict in verdicts] == [True] and "skipped" in notes


def test_parquet_names_its_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow.parquet", None)
    with pytest.raises(MissingExtra, match=r"\.\[parquet\]"):
        load(saved("a.parquet", "PAR1"))
