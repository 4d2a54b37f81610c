"""Every expected answer of the public corpora, through the readers that users have."""

import pytest
from shared_data import DATA, expected, needs_data

from reasoner import FormatWarning, load, load_all

pytestmark = needs_data


def rows(*folders):
    cases = [
        pytest.param(DATA / folder / row["file"], row, id=f"{folder}/{row['file']}")
        for folder in folders
        for row in expected(folder)
    ]
    return pytest.mark.parametrize(("path", "row"), cases)


@pytest.mark.filterwarnings("ignore:.*never declared")  # the dense copy lacks a few TIMEX3
@rows("timebank", "timebank-dense")
def test_timeml(path, row):
    kb = load(path)
    assert len(kb.facts) == int(row["facts"])
    assert kb.is_consistent() == (row["consistent"] == "true")
    if kb.is_consistent():
        assert len(kb.minimal_network().definite()) == int(row["definite_pairs"])
        return
    repair = kb.repair()
    assert len(repair) == int(row["smallest_repair"])
    for fact in repair:
        kb.retract(fact)
    assert kb.is_consistent()


@rows("gqr")
def test_gqr(path, row):
    verdicts = "".join(str(int(kb.is_consistent())) for kb in load_all(path))
    assert verdicts == row["consistent_in_order"]


@rows("allen-hard")
def test_hard_allen_networks(path, row):
    assert load(path).is_consistent() == (row["consistent"] == "true")


@rows("ubo")
def test_ubo(path, row):
    with pytest.warns(FormatWarning, match="resources are ignored"):
        kb = load(path)
    assert len(kb.variables) == int(row["activities"])
    assert sum(fact.op == "gap" for fact in kb.facts) == int(row["lags"])
    assert kb.when(len(kb.variables) - 1).lower == int(row["earliest_project_end"])
