"""JSON Lines files of facts, and the exact numbers that they share with streams."""

import json
from fractions import Fraction
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from stored_facts import ALL_SAMPLES, attempt, changes, contents

from reasoner import InvalidInput, KnowledgeBase, ReasonerError, TooLarge, limits
from reasoner.formats import json_lines
from reasoner.formats.json_decoding import _decode_carefully, decode_line
from reasoner.formats.json_values import as_written, time_to_json
from reasoner.formats.statement import apply

seeded = settings(max_examples=50, deadline=None, derandomize=True, database=None)
RELATE = '{"op": "relate", "a": "café", "relation": "met_by", "b": "x\u2028y"}'


def loaded(text):
    kb = KnowledgeBase()
    (document,) = json_lines.read(text, "plan.jsonl")
    for statement in document.statements:
        apply(kb, statement)
    return kb


@pytest.mark.parametrize("sample", ALL_SAMPLES)
def test_every_kind_of_fact_comes_back(sample):
    kb = KnowledgeBase()
    ALL_SAMPLES[sample](kb)
    assert contents(loaded(json_lines.write(kb)), ids=False) == contents(kb, ids=False)


@seeded
@given(changes())
def test_writing_then_reading_is_the_identity(calls):
    kb = KnowledgeBase()
    for call in calls:
        attempt(kb, call)
    text = json_lines.write(kb)
    assert contents(loaded(text), ids=False) == contents(kb, ids=False)
    assert json_lines.write(loaded(text)) == text


@seeded
@given(st.fractions() | st.integers() | st.floats(allow_nan=False, allow_infinity=False))
def test_a_number_survives_a_reader_that_uses_doubles(number):
    read_back = json.loads(json.dumps(time_to_json(number)), parse_int=float)
    assert Fraction(str(read_back)) == Fraction(str(number))


def test_the_quick_decoder_agrees_with_the_careful_one():
    atoms = r"""
        "a" "a" "b" "\u0061" "a:b" "\"" "\u0022" "\ud83d" "\ud83d\ude00" "é" "{[" ""
        0 -0 01 1. 1.50 -0.0 1E400 1e-400 NaN -Infinity true null
        9223372036854775808 -9223372036854775809 18446744073709551616
    """.split()  # noqa: SIM905
    atoms += [
        "7" * 1900,
        "7" * 2001,
        '"\udce9"',
        '"\t"',
        "[" * 31 + "]" * 31,
        "\N{NO-BREAK SPACE}1",
    ]
    chance = Random(0)

    def text(depth):
        if depth and (depth > 2 or chance.random() < 0.7):
            return chance.choice(atoms)
        members = [text(depth + 1) for _ in range(chance.randrange(4))]
        if depth and chance.random() < 0.5:
            return f"[{','.join(members)}]"
        return "{" + ",".join(f"{chance.choice(atoms[:12])} :{m}" for m in members) + "}"

    def outcome(decode, line):
        try:
            value = decode(line)
        except InvalidInput as error:
            return type(error), str(error)
        return as_written(value), list(map(type, value.values()))

    for line in (text(0) for _ in range(3000)):
        assert outcome(decode_line, line) == outcome(_decode_carefully, line), line


def test_a_property_is_a_float_unless_that_loses_a_digit():
    given = '{"a": 0.1, "b": 2.0, "c": 0.10000000000000000001, "d": 1e400, "e": 2}'
    held = loaded(f'{{"op": "describe", "name": "x", "properties": {given}}}').properties("x")
    assert list(held.values()) == [0.1, 2, Fraction(10**19 + 1, 10**20), 10**400, 2]
    assert list(map(type, held.values())) == [float, float, Fraction, int, int]


def test_near_names_get_a_note():
    lines = [RELATE, RELATE.replace("café", "Café")]
    (document,) = json_lines.read("\n".join(lines), "plan.jsonl")
    assert document.notes == ("'Café' on line 2 and 'café' are two variables",)


def test_decimals_are_read_digit_for_digit():
    kb = loaded('{"op": "at", "p": "p", "allowed": 0.10000000000000000000000001}')
    assert kb.solve()["p"] == Fraction(1, 10) + Fraction(1, 10**26)


@pytest.mark.parametrize(
    "text",
    [
        f"\ufeff{RELATE}",
        f"\r\n  \r\n{RELATE}\r\n\r\n",
        f"\r{RELATE}\r",
        RELATE.replace('"op": "relate"', '"Op": " RELATE"').replace('"a"', '"A "'),
        RELATE.replace('"met_by"', '["Met By"], "name": null, "id": 4'),
    ],
)
def test_files_as_people_save_them_read_the_same(text):
    assert contents(loaded(text)) == contents(loaded(RELATE))


@pytest.mark.parametrize(
    ("line", "kind", "cause"),
    [
        ('{"op": "relate",', InvalidInput, "not JSON at column 17"),
        ("[1, 2.50]", InvalidInput, r"expected an object .* not \[1, 2.50\]"),
        ('{"a": "x"}', InvalidInput, 'needs an "op"'),
        ('{"op": "solve"}', InvalidInput, "'solve' is unknown here"),
        ('{"op": "at", "p": "x", "mim": 3}', InvalidInput, "did you mean 'min'"),
        ('{"op": "at", "min": 3}', InvalidInput, "at needs 'p'"),
        ('{"op": "at", "p": "x", "min": 3, "min": 4}', InvalidInput, "'min' is given twice"),
        ('{"op": "at", "p": "x", "min": 3, "MIN": 4}', InvalidInput, "'min' is given twice"),
        ('{"op": "at", "p": 1.5, "min": 3}', InvalidInput, "'p' cannot be 1.5"),
        ('{"op": "at", "p": {"middle": "x"}, "min": 3}', InvalidInput, "an endpoint is"),
        ('{"op": "at", "p": "x", "min": true}', InvalidInput, "'min' cannot be true"),
        ('{"op": "at", "p": "x", "min": NaN}', InvalidInput, "NaN is not a time"),
        ('{"op": "at", "p": "x", "min": "03/04/2026"}', InvalidInput, "ambiguous"),
        ('{"op": "at", "p": "x", "min": 1e999999999}', TooLarge, "exponent"),
        ('{"op": "at", "p": "x", "min": ' + "7" * 500_000 + "}", TooLarge, "digits"),
        ('{"op": "point"}', InvalidInput, "either 'name' or"),
        ('{"op": "point", "name": ' + "[" * 31 + "]" * 31 + "}", TooLarge, "name may nest"),
        ('{"id": ' + "[" * 32 + "]" * 32 + "}", TooLarge, "nest"),
        ("[" * 500_000, TooLarge, "nest"),
        ("x" * (limits.LINE_LENGTH + 1), TooLarge, "a line may have"),
    ],
    ids=lambda value: str(value)[:40],
)
def test_a_bad_line_is_named_with_its_cause(line, kind, cause):
    with pytest.raises(kind, match=f"^plan.jsonl:3: .*{cause}"):
        loaded(f"{RELATE}\n\n{line}\n")


@seeded
@given(st.text(), st.integers(0, len(RELATE)), st.integers(0, 9))
def test_any_text_gives_a_base_or_an_error_with_its_place(noise, place, cut):
    for text in (noise, RELATE[:place] + noise + RELATE[place + cut :]):
        try:
            assert len(loaded(text).facts) <= 1
        except ReasonerError as error:
            assert (error.file, error.line > 0) == ("plan.jsonl", True)
