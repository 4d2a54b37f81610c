"""A long log becomes a block, and gives all that it would give row by row."""

import csv
import io
import subprocess
import sys
import warnings
from datetime import datetime, timedelta
from pathlib import Path
from random import Random

import numpy as np
import pytest
from bases import examples
from click.testing import CliRunner
from log_routes import both_routes, contents, rows_in_blocks, with_blocks
from saved_files import in_a_scratch_folder

import reasoner
from reasoner import Inconsistent, KnowledgeBase, check_files, load, load_all, read_into, start
from reasoner.cli.main import main
from reasoner.formats import files
from reasoner.formats.options import ReadOptions
from reasoner.formats.tables import time_cells
from reasoner.formats.tables.columnar import arrays, cell_columns, delimited

__all__ = ["in_a_scratch_folder"]
pytestmark = pytest.mark.filterwarnings("ignore::reasoner.FormatWarning")

FIRST = datetime(2024, 2, 27, 22)
SPELLINGS = {
    "iso": lambda t, r: t.isoformat(r.choice("T "), r.choice(["minutes", "seconds"])),
    "fractions": lambda t, r: f"{t}.{r.randrange(10 ** r.choice([1, 3, 6, 9, 10]))}",
    "zones": lambda t, r: f"{t}" + r.choice(["Z", " UTC", "+02:00", "-0530", "+01", ".5-00:30"]),
    "places": lambda t, r: f"{t} Europe/Paris",
    "days": lambda t, r: f"{t:%Y-%m-%d}",
    "day first": lambda t, r: f"{t:%d/%m/%Y %H:%M}",
    "month first": lambda t, r: f"{t:%m/%d/%Y %I:%M %p}",
    "short": lambda t, r: f"{t.day}.{t.month}.{t.year} {t.hour}:{t:%M}" + r.choice(["", ":07"]),
    "hyphens": lambda t, r: f"{t.month:0{r.choice('12')}}-{t:%d-%Y %I:%M:%S%p}".lower(),
    "year first": lambda t, r: f"{t:%Y/%m/%d %H:%M}" if t.hour % 2 else f"{t:%Y.%m.%d} 9:{t:%M}",
    "clocks": lambda t, r: f"{t:%H:%M}",
    "integers": lambda t, r: str((t - FIRST) // timedelta(hours=1)),
    "decimals": lambda t, r: f"{(t - FIRST) / timedelta(hours=8):.{r.randrange(4)}f}",
    "zeros": lambda t, r: r.choice(["0", "0", "0", "0.0", "0.5", "5", "5min", "2024-02-29"]),
    "negative": lambda t, r: str((t - FIRST) // timedelta(hours=1) - 40),
    "large": lambda t, r: str(10**17 * r.choice([1, 1, 50]) + (t - FIRST) // timedelta(minutes=1)),
    "durations": lambda t, r: f"{(t - FIRST) // timedelta(minutes=1)}min",
}
UNKNOWN_TIMES = ["", "", "?", "n/a"]
ODD_TIMES = [
    *("0", "0.0", "007", "45000", "1/3", "[2, 3]", "[5, 5]", "1.250", "1,5", "inf", "soon", "9:30"),
    *("2023-02-29 10:00", "2024-02-29 24:00", "2024-13-01 10:00", "2024-02-29 10:00:60"),
    *("2024-02-29T10:00+24:00", "0001-01-01 00:00+01:00", "0000-01-01 00:00", "2024-02-29"),
    *("2024-02-29T10:00Z", "2024-02-29 10:00", "13/02/2024", "02/13/2024", "9" * 90),
    *(
        "13/02/2024 24:00",
        "02/13/2024 9:30",
        "31/12/9999 24:00",
        "30/02/2024 9:30",
        "1/3/2024 13:00 PM",
    ),
]
ODD_NAMES = [
    *("dose", "dose", "Dose", "dose.", "do  se", "do se", '"dose"', "(dose, 1)", "(dose, 3)", "7"),
    *('"7"', "007", "-7", "-0", "x.end", "café", "cafe\u0301", "a\xa0b", "\xa0a b", "Total", "#5"),
    *("(draft)", "((dose, 1), 1)", "9" * 25, "long " * 40, "name", "two\nlines", "a,b;c", '""'),
]
VALUES = [
    ["1", "2", "30", "0"],
    ["north", "south", "", "Truer"],
    ["1", "01", "-1", "1.0", "1.50", "-0.0", "0.0", "[1/3]", "[4/2]", "1e3", "1,5", "9" * 19],
    [
        "true",
        "TRUE",
        "False",
        '"true"',
        "1",
        '""',
        " padded ",
        "é",
        "e\u0301",
        'say "hi"',
        "x" * 300,
    ],
    [""],
]
HEADERS = [
    *[["name", "start", "end"]] * 4,
    ["Activity", "Timestamp"],
    ["id", "name", "start", "end"],
    ["name", "Start (UTC)", "End (UTC)"],
    ["name", "start (min)", "end (min)"],
    ["name", "start", "end", "duration"],
    ["name", "date", "start", "end"],
    ["name", "start date", "start time", "end date", "end time"],
    ["name", "date", "time"],
    ["name", "start"],
]


def random_log(seed):
    """Mostly regular rows, with a share of every sort of oddity that depends on the seed."""
    random = Random(seed)
    header = [*random.choice(HEADERS), *random.sample(["ward", "mg", "Name", "", "dealine"], 2)]
    random.shuffle(header)
    spell = SPELLINGS[random.choice(list(SPELLINGS))]
    values = {heading: random.choice(VALUES) for heading in header}
    pattern, spread = random.choice(["e{}", "{}", "é{}"]), random.choice([3, 10**6])
    unknown, odd_time, odd_name, odd_row = (random.choice([0, 0, rate]) for rate in RATES)
    has_clocks = {"date", "start date"} & set(header) and random.random() < 0.8

    def cell(heading, first, last):
        key = heading.lower()
        moment = last if key.startswith("end") else first
        if key in ("name", "activity", "id"):
            if key == "name" and "id" in header and random.random() < unknown:
                return ""
            is_odd = random.random() < odd_name
            return random.choice(ODD_NAMES) if is_odd else pattern.format(random.randrange(spread))
        if key == "duration":
            return random.choice(["", "", "", "0", "1h"])
        if not key.startswith(("start", "end", "time", "date")):
            return random.choice(values[heading])
        for rate, choices in ((unknown, UNKNOWN_TIMES), (odd_time, ODD_TIMES)):
            if random.random() < rate:
                return random.choice(choices)
        if "date" in key:
            return f"{moment:%d.%m.%Y}" if seed % 2 else f"{moment:%Y-%m-%d}"
        return f"{moment:%H:%M}" if has_clocks else spell(moment, random)

    text = io.StringIO()
    style = {"delimiter": random.choice(",,;\t"), "quoting": random.choice([0, 0, csv.QUOTE_ALL])}
    writer = csv.writer(text, lineterminator="\n", **style)
    writer.writerows([["Week 9"]] * random.randrange(2) + [header])
    for _ in range(random.randint(1, 30)):
        first = FIRST + timedelta(minutes=random.randrange(6000))
        last = first + timedelta(minutes=random.choice([0, 90, 200, 900, -90 * bool(unknown)]))
        row = [cell(heading, first, last) for heading in header]
        if random.random() < odd_row:
            totals = ["Total" if h in ("name", "Activity") else "" for h in header]
            padded = [f" {cell}\t" for cell in row]
            odd = [[], ["# remark"], header, totals, row[:-1], [*row, ""], [*row, "more"], padded]
            row = random.choice(odd)
        writer.writerow(row)
        if random.random() < odd_row / 20:
            text.write(random.choice(['"open\n', 'a"b,"c"d\n', ' "e1", 1, 2\n']))
    return text.getvalue().removesuffix(random.choice(["", "\n"]))


RATES = 0.1, 0.03, 0.4, 0.15


@pytest.fixture
def in_small_parts(monkeypatch):
    monkeypatch.setattr(delimited, "PART", 200)
    monkeypatch.setattr(arrays, "_PART", 7)
    monkeypatch.setattr(cell_columns, "_TEXTS_AS_OBJECTS", 3)
    monkeypatch.setattr(cell_columns, "_ROWS_AT_ONCE", 4)


@pytest.mark.parametrize("group", range(4))
def test_random_logs_give_the_same_base_notes_and_errors(group, request):
    if group % 2:
        request.getfixturevalue("in_small_parts")
    count, in_blocks, errors = examples(150), 0, 0
    for seed in range(group * count, (group + 1) * count):
        Path("log.csv").write_text(random_log(seed), encoding="utf-8")
        by_rows, by_blocks, held = both_routes(lambda kb: read_into(kb, "log.csv"))
        assert by_blocks == by_rows, seed
        in_blocks, errors = in_blocks + bool(held), errors + bool(by_rows.error)
    assert in_blocks > count / 3 and count / 20 < errors < count / 2


def test_random_logs_are_added_to_a_base_alike():
    count, in_blocks = examples(150), 0
    for seed in range(count):
        random = Random(seed)
        pool = random.choice([["a", "b", "c"], ["1", "2", "3"], ["a", "1", '"(a, 2)"', '"(1, 1)"']])
        for file in "012":
            names = random.choices(pool, k=random.randint(1, 6))
            rows = [
                f"{name},{n + 1},{n + random.choice([1, 2, 2])}" for n, name in enumerate(names)
            ]
            Path(f"{file}.csv").write_text("\n".join(["name,start,end", *rows]))

        def add_all(kb, seed=seed):
            random = Random(seed)
            for file in "012":
                name = random.choice(["a", "b", 1, ("a", 1), ("a", 2), ("b", 3), (1, 2)])
                match random.randrange(4):
                    case 0 if name in kb:
                        kb.remove(name)
                    case 1 if name not in kb:
                        kb.at(start(name), random.choice([1, "[1, 2]"]))
                read_into(kb, f"{file}.csv")

        by_rows, by_blocks, held = both_routes(add_all)
        assert by_blocks == by_rows, seed
        in_blocks += bool(held)
    assert in_blocks > count / 2


def long_log(rows=3000, spell=str, **changed):
    lines = ["name,start,end,ward"]
    for n in range(rows):
        first, last = (spell(FIRST + timedelta(minutes=n + later)) for later in (0, 5))
        lines.append(changed.get(f"e{n}", f"e{n},{first},{last},{n % 7}"))
    Path("log.csv").write_text("\n".join(lines) + "\n")
    return "log.csv"


def test_irregular_rows_leave_the_others_in_the_block():
    kb = load(long_log(e5="e5,2024-03-01 10:00,,1", e9="e9,2024-03-02,2024-03-01,1", e11=""))
    assert rows_in_blocks(kb) == 3000 - 4  # the first row goes with the irregular ones
    assert {fact.source for fact in kb.conflict()} == {"log.csv:11"}


@pytest.mark.parametrize(
    ("spell", "most"),
    [
        (str, 0),
        (lambda t: f'"{t.isoformat()}.125+02:00"', 0),
        (lambda t: f"{t.timestamp():.3f}", 0),
        (lambda t: f"{t:%d %B %Y}", 10),
        (lambda t: f"{t:%m/%d/%Y %I:%M %p}", 10),
    ],
)
def test_a_time_is_parsed_at_most_once_for_each_distinct_cell(spell, most, monkeypatch):
    parsed, parse = [], time_cells.read_value
    monkeypatch.setattr(time_cells, "read_value", lambda cell: parsed.append(cell) or parse(cell))
    assert rows_in_blocks(load(long_log(spell=spell))) == 3000 and len(parsed) <= most


def test_texts_with_one_hash_stay_apart(monkeypatch):
    monkeypatch.setattr(arrays, "_hashes", lambda texts: np.zeros(len(texts), np.uint64))
    by_rows, by_blocks, held = both_routes(lambda kb: read_into(kb, long_log(20)))
    assert by_blocks == by_rows and held == 20


def test_an_error_in_the_last_row_leaves_the_base_as_it_was():
    kb = KnowledgeBase()
    with pytest.raises(reasoner.InvalidInput, match=r"log.csv:3001: cannot mix plain numbers with"):
        read_into(kb, long_log(e2999="e2999,1,2,1"))
    assert not kb._record.blocks and not kb.variables


def test_a_log_on_another_clock_is_refused_at_its_first_row():
    kb = KnowledgeBase()
    kb.at("p", 5)
    with pytest.raises(reasoner.InvalidInput, match=r"log.csv:2: cannot mix dates without"):
        read_into(kb, long_log())


@pytest.mark.parametrize("rows", [20, 3000])
def test_a_second_log_leaves_the_first_in_columns(rows):
    kb = load(long_log())
    read_into(kb, long_log(rows))
    assert kb._record.rows_in_columns >= 3000 and kb.must("e7", "equals", ("e7", 1))


def test_a_strict_base_takes_a_block_and_refuses_a_reversed_row():
    kb = KnowledgeBase(strict=True)
    with pytest.raises(Inconsistent, match=r"log.csv:11"):
        read_into(kb, long_log(e9="e9,2024-03-02,2024-03-01,1"))
    assert not kb.variables
    read_into(kb, long_log())
    assert rows_in_blocks(kb) == 3000


def test_load_all_and_batches_take_a_block():
    (kb,) = load_all(long_log())
    assert rows_in_blocks(kb) == 3000 and contents(kb) == contents(load("log.csv"))
    (verdict,) = check_files([long_log(e9="e9,2024-03-02,2024-03-01,1")], explain=True)
    assert {fact.source for fact in verdict.conflict} == {"log.csv:11"}


def test_progress_rises_to_its_end(in_small_parts):
    told = []
    options = ReadOptions(progress=lambda *report: told.append(report))
    files.add_file(KnowledgeBase(), long_log(11_000), options)
    shares = [share for what, share in told if what == "reading log.csv"]
    assert shares == sorted(shares) and len(shares) > 3 and told[-1] == ("loading log.csv", 1)


@pytest.mark.parametrize(
    "words",
    [
        "run log.csv ask.tkb",
        "run --db base.db log.csv",
        "check log.csv",
        "times log.csv",
        "convert log.csv out.tkb",
        "convert log.csv out.db",
        "shell",
    ],
)
def test_commands_answer_alike(words):
    long_log(12, e5="e5,2024-03-01 10:00,,1")
    Path("ask.tkb").write_text("? relation e1 e9\n? when e3\n")

    def outcome(has_blocks):
        with with_blocks(has_blocks), warnings.catch_warnings():
            warnings.simplefilter("always")
            result = CliRunner().invoke(main, words.split(), ":load log.csv\n? when e3\n")
        written = [path for path in map(Path, ["out.tkb", "out.db", "base.db"]) if path.exists()]
        bases = [contents(load(path)) for path in written]
        for path in written:
            path.unlink()
        return result.exit_code, result.output, bases

    by_rows = outcome(False)
    assert by_rows[0] == 0 and outcome(True) == by_rows


def test_a_short_log_does_not_import_numpy():
    program = "import sys, reasoner; reasoner.load(sys.argv[1]); sys.exit('numpy' in sys.modules)"
    command = [sys.executable, "-W", "ignore", "-c", program, Path(long_log(50)).resolve()]
    subprocess.run(command, cwd=Path(reasoner.__file__).parents[1], check=True)
