"""XES logs: their lifecycles, attributes and limits."""

import gzip
from pathlib import Path

import pytest
from log_routes import both_routes, contents
from saved_files import facts, in_a_scratch_folder, noted, saved

from reasoner import InvalidInput, StorageError, TooLarge, check_files, limits, load, read_into
from reasoner.formats import files
from reasoner.formats.options import ReadOptions
from reasoner.formats.xes import activities, unpacking

__all__ = ["in_a_scratch_folder"]
pytestmark = pytest.mark.filterwarnings("ignore::reasoner.FormatWarning")


def attribute(key, value, tag="string"):
    return "" if value is None else f'<{tag} key="{key}" value="{value}"/>'


def event(name, hour, transition=None, by=None, instance=None, more=""):
    time = None if hour is None else f"2026-04-03T{hour + 2:02}:00:00.000+02:00"
    given = {"concept:name": name, "lifecycle:transition": transition}
    given |= {"org:resource": by, "concept:instance": instance}
    texts = "".join(attribute(*pair) for pair in given.items())
    return f"<event>{texts}{attribute('time:timestamp', time, 'date')}{more}</event>\n"


def log(*traces, top=""):
    body = "".join(
        f"<trace>{''.join(events)}{attribute('concept:name', case)}</trace>"
        for case, events in enumerate(traces, 1)
    )
    return f'<log xmlns="http://www.xes-standard.org/">{top}\n{body}</log>'


def read(*traces, top=""):
    return noted(lambda: load(saved("a.xes", log(*traces, top=top))))


def hours(kb):
    """The hours in UTC of each variable."""
    return {
        name: tuple(end.hour for end in time) if isinstance(time, tuple) else time.hour
        for name, time in kb.solve().items()
    }


def test_a_start_and_its_completion_are_one_interval_and_other_events_points():
    kb, notes = read(
        [
            event("fix", 1, "schedule"),
            event("fix", 2, "START", "Ann"),
            event("call", 3),
            event("fix", 4, "COMPLETE", "Bob"),
            event("bill", 5, "complete"),
        ]
    )
    assert hours(kb) == {("fix", 1): 1, ("fix", 2): (2, 4), "call": 3, "bill": 5}
    assert kb.properties(("fix", 2)) == {
        "lifecycle:transition": "COMPLETE",
        "org:resource": "Bob",
        "case:concept:name": "1",
        "concept:name": "fix",
    }
    assert [fact.source for fact in kb.facts][1:4] == ["a.xes:3", "a.xes:3", "a.xes:4"]
    assert "one interval: 1, the first on line 3" in notes and "kept: 'org:resource'" in notes


def test_events_are_paired_only_within_their_case():
    kb, notes = read([event("fix", 1, "start")], [event("fix", 2, "complete")])
    assert hours(kb) == {("fix", 1): 1, ("fix", 2): 2} and "no complete event follows" in notes
    assert kb.match('?x."case:concept:name" = "2"') == [{"x": ("fix", 2)}]


@pytest.mark.parametrize(
    ("marks", "expected"),
    [
        ([{}, {}, {}, {}], [(1, 3), (2, 4)]),
        ([{"by": name} for name in ("Ann", "Bob", "Bob", "Ann")], [(1, 4), (2, 3)]),
        ([{"instance": n, "by": who} for n, who in ("1A", "2B", "2A", "1B")], [(1, 4), (2, 3)]),
    ],
)
def test_overlapping_runs_are_told_apart_by_instance_resource_or_order(marks, expected):
    steps = zip(["start", "start", "complete", "complete"], marks, strict=True)
    kb, _ = read([event("fix", n, step, **mark) for n, (step, mark) in enumerate(steps, 1)])
    assert list(hours(kb).values()) == expected


def test_an_aborted_start_is_not_ended_by_a_later_completion():
    steps = ["start", "ate_abort", "start", "complete"]
    kb, _ = read([event("fix", n, step) for n, step in enumerate(steps, 1)])
    assert list(hours(kb).values()) == [1, 2, (3, 4)]


def test_an_event_with_a_start_timestamp_is_an_interval():
    began = attribute("start_timestamp", "2026-04-03T01:00:00Z", "date")
    assert hours(read([event("fix", 3, more=began)])[0]) == {"fix": (1, 3)}


def test_an_event_may_lack_a_time_a_name_or_a_trace():
    kb, notes = read([event("fix", None), event(None, 2)], top=event("alone", 1))
    assert kb.variables == dict.fromkeys(["alone", "fix", "event"], "point")
    assert len(kb.facts) == 2 and kb.properties("alone") == {}
    assert "points of unknown time" in notes and "are named 'event'" in notes


def test_values_keep_their_types_and_text_stays_text():
    given = [
        ("string", "007", "007"),
        ("string", "3", "3"),
        ("string", "true", "true"),
        ("string", " a &amp; &quot;b&quot;", ' a & "b"'),
        ("string", "", ""),
        ("int", "+03", 3),
        ("float", "3", 3.0),
        ("float", "-1.5E-7", -1.5e-7),
        ("float", "1.250", 1.25),
        ("boolean", "1", True),
        ("date", "2026-04-03T09:00:00Z", "2026-04-03T09:00:00Z"),
    ]
    more = "".join(attribute(n, text, tag) for n, (tag, text, _) in enumerate(given))
    names = ["7", "x.end", "(a, 1)", "Total", "#1"]
    kb, _ = read([event(name, 1, more=more) for name in names])
    assert list(kb.variables) == names
    assert repr(list(kb.properties("7").values())) == repr([*(v for *_, v in given), "1"])


def test_what_is_passed_over_is_noted():
    top = attribute("source", "ward") + f"<global>{attribute('cost', 0, 'int')}</global>"
    more = attribute("mg", "NaN", "float") + '<list key="parts"><values/></list><remark/>'
    more += f'<string key="drug" value="x">{attribute("maker", "y")}</string>'
    kb, notes = read([event("dose", 1, more=more)], top=top)
    assert kb.properties("dose") == {"drug": "x", "case:concept:name": "1"}
    assert all(
        f"passed over: '{key}'" in notes for key in ("source", "mg", "parts", "remark", "drug")
    )


def test_a_block_holds_what_the_rows_would(monkeypatch):
    monkeypatch.setattr(activities, "_ROWS_AT_ONCE", 2)
    monkeypatch.setattr(unpacking, "PART", 50)
    traces = [
        [
            event("fix", n, "start"),
            event("é", None),
            event("fix", 9, "complete", more=attribute(n, n)),
        ]
        for n in range(5)
    ]
    by_rows, by_blocks, held = both_routes(lambda kb: read_into(kb, saved("a.xes", log(*traces))))
    assert by_blocks == by_rows and held == 4
    assert load("a.xes").properties(("fix", 5))["4"] == "4"


@pytest.mark.parametrize(
    ("encoding", "declaration"),
    [("utf-8-sig", "\n"), ("utf-16", ""), ("cp1252", '<?xml version="1.0" encoding="cp1252"?>')],
)
def test_encodings_and_gzip(encoding, declaration):
    text = declaration + log([event("café", 1)])
    Path("a.XES.gz").write_bytes(gzip.compress(text.encode(encoding)))
    expected = ["café in 2026-04-03T01:00Z"]
    assert facts(load("a.XES.gz")) == facts(load(saved("a.xes", text, encoding))) == expected
    assert [verdict.consistent for verdict in check_files(["."])] == [True, True]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("<log>\n<trace>", "a.xes:2: not well-formed XML"),
        ("", "a.xes:1: not well-formed XML"),
        ("<html/>", "a.xes:1: not XES"),
        ('<!DOCTYPE log [<!ENTITY a "b">]><log/>', "a.xes:1: a DOCTYPE is not read"),
        ('<!DOCTYPE log SYSTEM "other.dtd"><log/>', "a.xes:1: a DOCTYPE is not read"),
        ("<log><trace>\n<trace/></trace></log>", "a.xes:2: <trace> must stand directly in the log"),
        (log([event("a", 1, more='<int key="n"/>')]), "a.xes:2: .*needs a key and a value"),
        (log([event("a", 1, more=attribute("n", 1.5, "int"))]), "a.xes:2: .*'n' is no int: '1.5'"),
        (log([event("a", 1), event("b", 30)]), "a.xes:3: column `time:timestamp`: .*not a date"),
        (log([event("a", 1), event("é", 1)]), "a.xes:3: this is not utf-8 text"),
    ],
)
def test_a_bad_log_is_refused_with_its_line(text, message):
    with pytest.raises(InvalidInput, match=message):
        load(saved("a.xes", text, "cp1252"))


def test_a_damaged_or_missing_archive_is_refused():
    Path("a.xes.gz").write_bytes(gzip.compress(log([event("a", 1)]).encode())[:-9])
    with pytest.raises(InvalidInput, match=r"a\.xes\.gz: the gzip archive is damaged"):
        load("a.xes.gz")
    with pytest.raises(StorageError, match=r"b\.xes: cannot read it"):
        load("b.xes")


@pytest.mark.parametrize(
    ("limit", "value"),
    [
        ("LOG_BYTES", 200),
        ("LOG_CELLS", 7),
        ("LOG_COLUMNS", 3),
        ("DECLARED_VARIABLES", 1),
        ("NESTING", 3),
        ("LINE_LENGTH", 300),
    ],
)
def test_a_log_past_a_limit_is_refused(limit, value, monkeypatch):
    saved("a.xes", log([event("a", 1), event("b" * 600, 2)]))
    monkeypatch.setattr(unpacking, "PART", 100)
    assert len(contents(load("a.xes"))[0]) == 2
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(TooLarge, match=f"at most {value}"):
        load("a.xes")


def test_a_log_on_one_long_line_is_read_with_progress():
    text, told = log([event("a", 1, more=attribute("text", "x" * 5000))] * 900), []
    options = ReadOptions(progress=lambda what, share: told.append(share))
    (document,) = files.documents(saved("a.xes", text.replace("\n", "")), options)
    assert "900 rows" in document.notes[0] and told == sorted(told) and len(told) > 5
