"""Decoding, loading and saving, and the readers of GQR, TimeML, ProGen/max and tables."""

import io
import os
from fractions import Fraction

import pytest

from reasoner import (
    FormatWarning,
    InvalidInput,
    KnowledgeBase,
    ReasonerError,
    StorageError,
    TooLarge,
    limits,
    load,
    load_all,
    read_into,
)
from reasoner.formats.text import decode, read_stream

pytestmark = pytest.mark.filterwarnings("error::reasoner.FormatWarning")


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(name, text, encoding="utf-8"):
    with open(name, "wb") as file:
        file.write(text.encode(encoding))
    return name


def facts(kb):
    return [str(fact) for fact in kb.facts]


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_unicode_in_any_form(encoding, newline):
    kb = load(saved("a.TKB", f"# menu{newline}café before thé{newline}", encoding))
    assert kb.facts[0].to_script(source=True) == 'café before thé source "a.TKB:2"'


def test_a_western_code_page_is_read_with_a_warning():
    with pytest.warns(FormatWarning, match="Windows-1252.*line 2 has 'é'"):
        assert facts(load(saved("a.tkb", "\ncafé before x", "cp1252"))) == ["café before x"]


@pytest.mark.parametrize(("word", "encoding"), [("погрузка", "cp1251"), ("積み込み", "shift_jis")])
def test_other_code_pages_must_be_named(word, encoding):
    path = saved("a.tkb", f"{word} before x", encoding)
    with pytest.raises(InvalidInput, match=r"a\.tkb:1: .*--encoding"):
        load(path)
    assert facts(load(path, encoding=encoding)) == [f"{word} before x"]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("café\n".encode() + "café".encode("cp1252"), "f:2: .*not UTF-8"),
        (b"some text and then \0 a zero byte", "not a text file"),
        (b"\xff\xfea\0b", "not utf-16"),
        (b'<?xml version="1.0" encoding="klingon"?>', "unknown encoding"),
    ],
)
def test_undecodable_bytes(data, cause):
    with pytest.raises(InvalidInput, match=cause):
        decode(data, "f")


def test_an_endless_line_is_refused_early():
    stream = io.BytesIO(b"x" * 20 * limits.LINE_LENGTH)
    with pytest.raises(TooLarge, match="f:1"):
        read_stream(stream, "f")
    assert stream.tell() < 6 * limits.LINE_LENGTH


def test_the_line_limit_is_exact():
    longest = b"a\n" + b"x" * limits.LINE_LENGTH
    assert decode(longest + b"\nb", "f").content.endswith("x\nb")
    with pytest.raises(TooLarge, match="f:2"):
        decode(longest + b"x\nb", "f")


def test_loading_a_script_follows_its_changes_and_asks_nothing():
    text = "r: x before y\npush\ny before x\npop\n? when nobody\nretract r\nx meets y\npush\nx d y"
    with pytest.warns(FormatWarning, match="left open"):
        assert facts(load(saved("a.tkb", text))) == ["x meets y"]


def test_a_file_with_an_error_changes_nothing():
    kb = KnowledgeBase()
    kb.relate("x", "before", "y", name="r")
    with pytest.raises(InvalidInput, match=r"a\.tkb:3"):
        read_into(kb, saved("a.tkb", "retract r\nz meets x\npoint x"))
    assert (facts(kb), list(kb.variables)) == (["r: x before y"], ["x", "y"])


@pytest.mark.parametrize("name", ["a.tkb", "a.csv", "a.tsv", "a.jsonl", "a.db", "a.sqlite"])
def test_saving_replaces_a_file(name):
    for relation in ("before", "meets"):
        kb = KnowledgeBase()
        kb.relate("x", relation, relation.upper(), name="r", source="memo", weight=2)
        kb.save(name)
        loaded = load(name)
        assert (facts(loaded), loaded.variables) == (facts(kb), kb.variables)
        assert loaded.facts[0].source == "memo"
        loaded.retract("r")  # it is in memory, and free to change


@pytest.mark.parametrize("name", ["a.tkb", "a.csv", "a.csp", "a.db"])
def test_a_failed_save_leaves_the_folder_as_it_was(name):
    good, bad = KnowledgeBase(), KnowledgeBase()
    good.relate(0, "before", 1)
    bad.at(frozenset(), 5)
    with pytest.raises(ReasonerError):
        bad.save(name)
    assert not os.listdir()
    good.save(name)
    with pytest.raises(ReasonerError):
        bad.save(name)
    assert facts(load(name)) == ["0 before 1"]


def test_saving_keeps_links_and_permissions():
    os.chmod(saved("real.tkb", "x before y"), 0o640)
    os.symlink("real.tkb", "link.tkb")
    KnowledgeBase().save("link.tkb")
    assert os.path.islink("link.tkb") and not load("real.tkb").facts
    assert os.stat("real.tkb").st_mode & 0o777 == 0o640


def test_bad_paths():
    with pytest.raises(StorageError, match=r"absent\.tkb: cannot read"):
        load("absent.tkb")
    with pytest.raises(StorageError, match="cannot write"):
        KnowledgeBase().save("absent/a.tkb")
    with pytest.raises(InvalidInput, match=r"did you mean '\.tkb'"):
        load("a.tbk")
    with pytest.raises(InvalidInput, match=r"cannot write \.sch"):
        KnowledgeBase().save("a.sch")
    with pytest.raises(InvalidInput, match="expected the path"):
        load(None)


def test_gqr_networks_and_their_calculus():
    points = saved("p.csp", "2 # a\n0 1 (<)\n.\n.\n\n1\n0 1 ( = > )\n.\n")
    assert [list(kb.variables.values()) for kb in load_all(points)] == [
        ["point"] * 3,
        ["point"] * 2,
    ]
    intervals = saved("i.csp", "1\n0 1 ( < )\n.\n1\n0 1 ( < MI )\n1 0 ( )\n.\n")
    assert [facts(kb) for kb in load_all(intervals)] == [
        ["0 before 1"],
        ["0 before|met_by 1", "1 {} 0"],
    ]
    with pytest.raises(InvalidInput, match="2 networks; use load_all"):
        load(points)


def test_gqr_remarks():
    assert facts(load(saved("a.csp", "1 title\n0 1 ( < ) note (b)\n. end"))) == ["0 < 1"]


def test_gqr_says_what_it_cannot_keep():
    kb = KnowledgeBase()
    kb.relate("x", "after", "y", weight=2)
    with pytest.warns(FormatWarning) as caught:
        kb.save("a.csp")
    assert ["numbered" in str(caught[0].message), "weights" in str(caught[1].message)] == [True] * 2
    assert facts(load("a.csp")) == ["0 after 1"]
    kb.duration("x", 3)
    with pytest.raises(InvalidInput, match="cannot hold `duration x in 3`"):
        kb.save("a.csp")


def timeml(*links, opening=""):
    declared = '<TIMEX3 tid="t0"/><TIMEX3 tid="t1"/><MAKEINSTANCE eiid="é1" eventID="e1"/>'
    return "\n".join([f"{opening}<TimeML>{declared}", *links, "</TimeML>"])


def link(lid, kind, event="é1"):
    return f'<TLINK lid="{lid}" relType="{kind}" eventInstanceID="{event}" relatedToTime="t0"/>'


def test_timeml_links():
    links = (
        link("l1", "DURING"),
        link("l2", "VAGUE"),
        link("l3", "ends"),
        link("l3", "IAFTER", "e1"),
    )
    kb = load(saved("a.tml", timeml(*links, '<SLINK lid="l9"/>', opening="\n")))
    assert facts(kb) == ["l1: é1 equals t0", "é1 finishes t0", "é1 met_by t0"]
    assert (list(kb.variables), kb.facts[0].source) == (["t0", "t1", "é1"], "a.tml:3")


def test_timeml_notes_an_undeclared_id():
    with pytest.warns(FormatWarning, match="'ei9' on line 2"):
        assert "ei9" in load(saved("a.tml", timeml(link("l1", "BEFORE", "ei9"))))


@pytest.mark.parametrize("encoding", ["ISO-8859-1", "cp850", "UTF-16"])
def test_timeml_in_its_declared_encoding(encoding):
    text = timeml(link("l1", "BEFORE"), opening=f'<?xml version="1.0" encoding="{encoding}"?>')
    assert facts(load(saved("a.tml", text, encoding))) == ["l1: é1 before t0"]


def test_timeml_does_not_open_its_dtd():
    saved("other.dtd", "this would be an error")
    text = timeml(link("l1", "BEFORE"), opening='<!DOCTYPE TimeML SYSTEM "other.dtd">')
    assert facts(load(saved("a.tml", text))) == ["l1: é1 before t0"]


def test_progen_reads_lags_and_says_what_it_ignores():
    text = "1 1 0 0\n0 1 1 1 [0]\n1 1 2 2 0 [4] [ -9 ]\n2 1 0\n0 1 0 0\n1 1 4 2\n2 1 0 0\n5\n"
    with pytest.warns(FormatWarning, match="resources are ignored"):
        kb = load(saved("a.sch", text))
    assert [str(kb.when(point)) for point in range(3)] == ["0", "[0, 9]", "[4, inf)"]


def test_a_table_as_a_spreadsheet_saves_it():
    text = """sep=;
Plan, week 12;;;;;

 FROM ;Relation;To;Min;Allowed;Weight
load truck;Met By;wash;;;0,5
;;;;;
# metric facts
wash.end;;7;1,25;;
wash.end;;7;;"[1,5; 2,5] | 4,5";
"""
    assert facts(load(saved("a.csv", text))) == [
        '"load truck" met_by wash weight 0.5',
        "7 - wash.end in [1.25, inf)",
        "7 - wash.end in [1.5, 2.5] | 4.5",
    ]


@pytest.mark.parametrize(
    ("delimiter", "cell", "value"),
    [
        (",", "1.250", Fraction(5, 4)),
        (";", "1,250", Fraction(5, 4)),
        (",", "1,25", Fraction(5, 4)),
        (",", "1,250,000", 1_250_000),
        (";", "1.250,5", Fraction(2501, 2)),
        ("\t", "1\xa0250", 1250),
    ],
)
def test_numbers_in_tables(delimiter, cell, value):
    text = "op,a,allowed\nat,p,".replace(",", delimiter) + f'"{cell}"'
    assert load(saved("a.csv", text)).when("p").lower == value


def test_names_that_look_alike():
    rows = "a,relation,b\nload truck,b,wash\nload\xa0truck,m,Wash"
    with pytest.warns(FormatWarning, match="'Wash' on line 3 and 'wash' are two variables"):
        assert list(load(saved("a.csv", rows)).variables) == ["load truck", "wash", "Wash"]
    assert len(load(saved("a.csv", "op,a\npoint,t\npoint,T")).variables) == 2


def test_a_table_notes_what_it_ignores():
    with pytest.warns(FormatWarning, match="'wieght' is ignored; did you mean 'weight'"):
        load(saved("a.csv", "a,relation,b,wieght\nx,before,y,2"))
    with pytest.warns(FormatWarning, match="line 1 is above the header"):
        load(saved("a.csv", "x,before,y\na,relation,b"))


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.csp", "1000000000\n.", ":1: a file may declare at most"),
        ("a.csp", "1\n0 2 ( < )\n.", ":2: there is no variable 2"),
        ("a.csp", "1\n0 1 ( DC )\n.", ":2: unknown relation 'dc'"),
        ("a.csp", "1\n0 1 <\n.", ":2: expected a constraint"),
        ("a.csp", "\n1\n0 1 ( < )\n", ":2: this network has no closing dot"),
        ("a.csp", "0 1 ( < )\n.", ":1: expected the highest variable"),
        ("a.csp", "2\n0 1 ( < ) 1 2 ( < )\n.", ":2: each constraint needs a line"),
        ("a.csp", "", ": it holds no network"),
        ("a.sch", "1000000000 1 0 0", ":1: a file may declare at most"),
        ("a.sch", "0 0 0 0\n0 1 2 1 [0]", ":2: activity 0 announces 2"),
        ("a.sch", "0 0 0 0\n0 1 1 5 [0]", ":2: there is no activity 5"),
        ("a.sch", "0 0 0 0\n0 2 1 1 [0 1]", ":2: activity 0 has 2 modes"),
        ("a.sch", "0 0 0 0\n0 1 1 1 [0]", ":2: the file ends before activity 1"),
        ("a.tml", timeml(link("l", "BEFOR")), ":2: unknown relType 'BEFOR'; did you mean"),
        ("a.tml", timeml('<TLINK relType="BEFORE"/>'), ":2: a TLINK needs just one of"),
        ("a.tml", timeml("<TEXT>"), ":3: not well-formed XML"),
        ("a.tml", "<html/>", ": not TimeML"),
        ("a.tml", timeml("&x;", opening='<!DOCTYPE t [<!ENTITY x "xx">]>'), ":1: the entity 'x'"),
        ("a.tml", timeml(opening='<!DOCTYPE t [<!ENTITY x SYSTEM "a.tml">]>'), ":1: the entity"),
        ("a.csv", "a,before,b", ":1: no header"),
        ("a.csv", "a,from,relation\n", ":1: two headings mean `a`"),
        ("a.csv", "a,relation,b\nx,b,m,y", ":2: the row has more cells"),
        ("a.csv", 'a,relation,b\n\nx,"b,y\nz,b,w', ":3: cannot split the row"),
        ("a.csv", "a,relation,b\nx,,y", ":2: `relate` needs the column `relation`"),
        ("a.csv", "a,relation,b,min\nx,b,y,3", ":2: `relate` has no `min`"),
        ("a.csv", "a,relation,b,weight\nx,b,y,n/a", ":2: a weight is a number"),
        ("a.csv", "a,min\nx,3", ":2: the row does not show what it states"),
        ("a.csv", "op,a,max\nat,p,03/04/2026", ":2: column `max`: the date '03/04/2026' is ambig"),
        ("a.csv", 'op,a,max\nat,p,"1,250"', ":2: column `max`: the number '1,250' is ambiguous"),
        ("a.csv", 'op,a,max\nat,p,"1,250 s"', ":2: column `max`: the number '1,250' is ambiguous"),
        ("a.csv", 'op,a,allowed\nat,p,"[0, 1,250]"', ":2: column `allowed`: the number '1,250' is"),
        ("a.csv", "op;a;max\nat;p;1.250", ":2: column `max`: the number '1.250' is ambiguous"),
    ],
)
def test_bad_files_name_line_and_cause(name, text, message):
    with pytest.raises(InvalidInput) as caught:
        load(saved(name, text))
    assert str(caught.value).startswith(name + message)
