"""Closing a base while another program reads its file."""

import shutil
import sqlite3
import warnings
from contextlib import closing

import pytest

from reasoner import KnowledgeBase
from reasoner.store.durable import writing


@pytest.fixture
def path(tmp_path, monkeypatch):
    monkeypatch.setattr(writing, "_FOLDING", 0.01)
    return tmp_path / "plan.db"


def reading(path):
    guest = sqlite3.connect(f"{path.as_uri()}?mode=ro", uri=True)
    guest.executescript("BEGIN; SELECT * FROM facts;")
    return closing(guest)


def facts_in_a_copy(path, name, *suffixes):
    for suffix in ("", *suffixes):
        shutil.copy(f"{path}{suffix}", path.with_name(name + suffix))
    with KnowledgeBase.open(path.with_name(name)) as copy:
        return len(copy.facts)


def test_close_warns_when_only_the_log_has_the_last_commits(path):
    kb = KnowledgeBase.open(path)
    with reading(path):
        kb.relate("a", "before", "b")
        with pytest.warns(RuntimeWarning, match=r"only in plan\.db-wal.*part of the base") as told:
            kb.close()
            kb.close()
        assert len(told) == 1
    assert facts_in_a_copy(path, "alone") == 0
    assert facts_in_a_copy(path, "both", "-wal") == 1
    KnowledgeBase.open(path).close()
    assert facts_in_a_copy(path, "later") == 1


def test_close_is_silent_when_the_reader_keeps_nothing_out(path):
    kb = KnowledgeBase.open(path)
    kb.relate("a", "before", "b")
    with reading(path), warnings.catch_warnings(action="error"):
        kb.close()
    assert facts_in_a_copy(path, "alone") == 1
