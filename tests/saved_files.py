"""Files in a scratch folder, for the tests of readers."""

import warnings
from pathlib import Path

import pytest

from reasoner import FormatWarning, load, read_into


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(name, text, encoding="utf-8"):
    Path(name).write_bytes(text.encode(encoding))
    return name


def noted(work):
    """What a call returns, and its notes as one text."""
    with warnings.catch_warnings(record=True, action="always", category=FormatWarning) as caught:
        return work(), "\n".join(str(note.message) for note in caught)


def loaded(text, name="a.csv", **options):
    """The base of a text in which ` / ` parts the lines."""
    return noted(lambda: load(saved(name, text.replace(" / ", "\n")), **options))[0]


def notes_on(text, name="a.csv", **options):
    return noted(lambda: load(saved(name, text.replace(" / ", "\n")), **options))[1]


def added(kb, text, name="b.csv"):
    return noted(lambda: read_into(kb, saved(name, text.replace(" / ", "\n"))))[1]


def facts(kb):
    return [str(fact) for fact in kb.facts]
