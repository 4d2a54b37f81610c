"""`reasoner check --explain --all`."""

import csv
import json

import pytest
from click.testing import CliRunner
from saved_files import in_a_scratch_folder, saved

from reasoner import KnowledgeBase, Timeout, check_files
from reasoner.cli.main import main

__all__ = ["in_a_scratch_folder"]

TWO = "x before y\ny before x\na meets b\nc before d\nd before e\ne before c\n"
CONFLICTS = [
    [("c before d", "a.tkb:4"), ("d before e", "a.tkb:5"), ("e before c", "a.tkb:6")],
    [("x before y", "a.tkb:1"), ("y before x", "a.tkb:2")],
]


def check(*arguments):
    return CliRunner().invoke(main, ["check", *arguments], catch_exceptions=False)


def test_every_conflict_is_listed_with_its_lines():
    result = check("--explain", "--all", saved("a.tkb", TWO))
    lines = [line.strip() for line in result.stdout.splitlines()]
    assert (result.exit_code, result.stderr, lines[0]) == (1, "", "a.tkb: inconsistent")
    facts = [tuple(map(str.strip, line.split("#"))) for line in lines if "#" in line]
    assert sorted(facts) == CONFLICTS[0] + CONFLICTS[1]
    assert [line[:2] for line in lines if line[1] == "." and line[0].isdigit()] == ["1.", "2."]
    assert lines[-1] == "2 conflicts; the other facts are consistent."
    assert check("--all", "a.tkb").stdout == result.stdout


def test_as_json():
    result = check("--all", "--json", saved("a.tkb", TWO), saved("b.tkb", "x meets y"))
    first, second = map(json.loads, result.stdout.splitlines())
    found = [sorted((f["text"], f["source"]) for f in facts) for facts in first["conflicts"]]
    assert (sorted(found), result.exit_code) == (CONFLICTS, 1)
    assert second == {"file": "b.tkb", "network": 1, "consistent": True}


def test_as_csv_from_several_workers():
    files = saved("a.tkb", TWO), saved("b.tkb", "x meets y"), "absent.tkb"
    result = check("--explain", "--all", "--csv", "--jobs", "2", *files)
    rows = list(csv.DictReader(result.stdout.splitlines()))
    found = [sorted((r["fact"], r["source"]) for r in rows if r["conflict"] == n) for n in "12"]
    assert sorted(found) == CONFLICTS
    assert [(row["file"], row["network"]) for row in rows] == [("a.tkb", "1")] * 5
    assert result.exit_code == 2 and "error: absent.tkb" in result.stderr


def test_no_cell_is_a_formula():
    kb = KnowledgeBase()
    kb.relate(-1, "before", "=b", source="=1+1"), kb.relate("=b", "before", -1, source="a;@b")
    kb.save("=a.tkb")
    _, *rows = csv.reader(check("--explain", "--csv", "=a.tkb").stdout.splitlines())
    assert sorted(row[-1] for row in rows) == ['"=1+1"', '"a\\u003b@b"']
    assert [cell for row in rows for cell in row if cell[0] in "=+-@"] == []


@pytest.mark.parametrize("options", ["--csv", "--all --csv --json", "--all --csv --repair"])
def test_options_that_do_not_go_together(options):
    result = check(*options.split(), saved("a.tkb", TWO))
    assert (result.exit_code, result.stdout) == (2, "") and "--csv" in result.stderr


def test_the_ways_on_are_named_once_and_only_when_needed():
    said = check(saved("a.tkb", TWO), saved("b.tkb", TWO)).stderr
    assert (said.count("--explain --all"), said.count("--tolerant")) == (1, 1)
    result = check(saved("c.tkb", "x meets y"))
    assert (result.exit_code, result.stderr) == (0, "")


def test_a_timeout_keeps_the_conflicts_found(monkeypatch):
    def one(kb, timeout):
        yield kb.conflict()
        raise Timeout("out of time")

    monkeypatch.setattr(KnowledgeBase, "conflicts", one)
    result = check("--all", saved("a.tkb", TWO))
    assert result.exit_code == 3 and "1 conflict so far; there may be more." in result.stdout


def test_from_python():
    (verdict,) = check_files(saved("a.tkb", TWO), all_conflicts=True)
    assert (sorted(map(len, verdict.conflicts)), verdict.has_all_conflicts) == ([2, 3], True)
