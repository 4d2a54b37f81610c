"""What holds for every text format: it reads what it writes, and nothing makes it crash."""

import csv
import io
import re
from contextlib import suppress

import pytest
from damage import damaged
from hypothesis import given
from hypothesis import strategies as st
from written_bases import bases, contents, seeded

from reasoner import KnowledgeBase, Ranges, ReasonerError, Relation
from reasoner.algebra.allen import NAMES
from reasoner.cli.session import Session
from reasoner.formats import gqr, jobshop, progen, script, tab_table, table, timeml
from reasoner.formats.files import apply_all
from reasoner.formats.text import decode
from reasoner.language.patterns import parse_patterns


def read_back(module, text):
    kb = KnowledgeBase()
    (document,) = module.read(decode(text.encode(), "file").content, "file")
    apply_all(kb, document.statements)
    return kb


@seeded(150)
@given(bases())
def test_printing_then_parsing_is_the_identity(kb):
    for module in (script, table, tab_table):
        assert contents(read_back(module, module.write(kb))) == contents(kb)


@seeded(80)
@given(bases())
def test_no_cell_is_a_formula(kb):
    for delimiter in ",;":
        for row in csv.reader(io.StringIO(table.write(kb)), delimiter=delimiter):
            for cell in row:
                is_number = re.fullmatch(r"-[0-9.]+", cell)
                assert is_number or not cell.lstrip().startswith(("=", "+", "-", "@"))


@seeded(60)
@given(st.sampled_from(["interval", "point"]), st.data())
def test_gqr_round_trip(kind, data):
    kb = KnowledgeBase()
    getattr(kb, kind)(*range(4))
    words = NAMES if kind == "interval" else ["before", "equals", "after"]
    row = st.tuples(st.integers(0, 3), st.sets(st.sampled_from(words)), st.integers(0, 3))
    kb.add_all(data.draw(st.lists(row, max_size=5)))
    assert contents(read_back(gqr, gqr.write(kb))) == contents(kb)


@seeded(80)
@given(st.lists(st.tuples(st.integers(0, 4), st.sets(st.sampled_from("<=>")), st.integers(0, 4))))
def test_the_calculus_never_changes_a_gqr_verdict(rows):
    body = "".join(f"{a} {b} ( {' '.join(sorted(words))} )\n" for a, words, b in rows)
    points, intervals = (
        read_back(gqr, f"4 # {kind} algebra\n{body}.") for kind in ("point", "interval")
    )
    assert points.is_consistent() == intervals.is_consistent()


SAMPLES = {
    script: """interval a "b c" (j, 1)\nr: a {b m} "b c" weight 2 source "s"\n5 <= a.end < 9
        window a 0 10 duration [1, 3] step 1\nq - p in (0, 5] | 7\nq >= p + 2\nwatch p q\npush
        ? find possible during [0, 4]\nexpect match ?x before ?y = (p, q)\nretract r\npop
        expect why p < q = 4\n? scenarios 2\nexpect when a.end = 5\nremove p\n? solve""",
    table: 'op;a;relation;b;allowed;weight\n;x;Met By;y;;0,5\ngap;x.end;;"(p, 1)";"[1,5; 2]";\n',
    tab_table: "ID,Task,Duration,Depends on,Start,Due,Resource,Cost\n"
    "1,a,2d,,13/04/2026 9:00,,Ann,3\n"
    '2,b,1:30,"1SS+2h,a",,3 May 2026,Ann[100%],1.5\n',
    jobshop: "# shop\n2 2\n0 3 1 2\n1 4 0 0\n",
    gqr: "2 # one\n0 1 ( < m )\n1 2 (di)\n.\n1\n0 1 ( = )\n.\n",
    progen: "1 1 0 0\n0 1 1 1 [0]\n1 1 2 2 0 [4] [-9]\n2 1 0\n",
    timeml: """<?xml version="1.0"?><TimeML><TIMEX3 tid="t0"/><MAKEINSTANCE eiid="e" eventID="v"/>
        <TLINK lid="l" eventInstanceID="e" relType="AFTER" relatedToTime="t0"/></TimeML>""",
}


def use(module, text):
    kb = None
    if module is script:
        Session(KnowledgeBase(), len).execute(text, "file")
    for document in module.read(text, "file"):
        kb = KnowledgeBase()
        apply_all(kb, document.statements)
    return kb


@pytest.mark.parametrize("module", SAMPLES)
def test_the_undamaged_samples_are_good(module):
    assert use(module, SAMPLES[module]).facts


@pytest.mark.parametrize("module", SAMPLES)
@seeded(150)
@given(data=st.data())
def test_any_text_gives_a_result_or_an_error_that_names_the_file(module, data):
    try:
        use(module, data.draw(damaged(SAMPLES[module]) | st.text()))
    except ReasonerError as error:
        assert error.file == "file"


@seeded(200)
@given(damaged("?x during shift, ?x.end <= ?y") | st.text())
def test_any_text_gives_patterns_or_an_error(text):
    with suppress(ReasonerError):
        assert all(isinstance(relation, Relation) for _, relation, _ in parse_patterns(text))


@seeded(200)
@given(st.binary(), st.sampled_from([b"", b"\xff\xfe", b'<?xml encoding="hex"?>']))
def test_any_bytes_give_text_or_an_error(data, opening):
    with suppress(ReasonerError):
        assert "\r" not in decode(opening + data, "file").content


def test_a_fact_with_the_most_ranges_survives_a_table():
    kb = KnowledgeBase()
    kb.at("p", Ranges(" | ".join(f"[{n}000000, {n}500000]" for n in range(1, 10_000))))
    assert contents(read_back(table, table.write(kb))) == contents(kb)
