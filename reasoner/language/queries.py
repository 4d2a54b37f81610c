"""The grammar of queries and expectations."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any, TypeAlias

from reasoner.algebra.ranges import Ranges, between
from reasoner.algebra.relation import Relation
from reasoner.errors import InvalidInput, suggestion
from reasoner.facts.names import end, start
from reasoner.facts.periods import period
from reasoner.language import execution
from reasoner.language.dates import DATE, MONTH_OR_WEEK
from reasoner.language.patterns import mentioned, patterns
from reasoner.language.properties import assignments
from reasoner.language.scanner import PERIOD, QUOTED, WORD, WORD_CHARACTER, Scanner, token
from reasoner.language.statement import ORDERINGS, Statement

Arguments: TypeAlias = dict[str, Any]

_COUNT = token(r"[0-9]{1,18}\b")
_AFTER_TARGET = token(r"=|where\b")
_PLACEHOLDER = token(rf"{QUOTED.pattern}|\?({WORD_CHARACTER}+)")
_NO_BOUND = token(r"none\b|[-+]?inf\b")
_STRONGLY = token(r"strongly\s+controllable\b")
_OPTIMA = {
    "minimize": "minimize",
    "minimise": "minimize",
    "maximize": "maximize",
    "maximise": "maximize",
}
_TO_AN_INSTANT = Relation("before|finished_by|contains|started_by|equals|after")


@dataclass(frozen=True, slots=True)
class Query:
    """A `?` line or, if `expected` is set, an `expect` line."""

    statement: Statement
    text: str  # as it was written, after the `?` or the `expect`
    expected: Any = None
    is_released: bool = True  # whether the first release reads it
    is_profiled: bool = False

    @property
    def placeholders(self) -> list[str]:
        """The names after each `?` in it, in order and once; not those only in a `not exists`."""
        outer = set(mentioned(self.statement.arguments.get("patterns", ())))
        return [
            name for name in dict.fromkeys(_PLACEHOLDER.findall(self.text)) if f"?{name}" in outer
        ]


@dataclass(frozen=True, slots=True)
class Report(Query):
    """A line that tells a dispatcher something. It has no answer, and leaves the base as it is."""


def _nothing(line: Scanner) -> Arguments:
    return {}


def _pair(line: Scanner) -> Arguments:
    return {"a": line.term(), "b": line.term()}


def _claim(line: Scanner) -> Arguments:
    return {"a": line.term(), "relation": line.relation(), "b": line.term()}


def _whole_claim(line: Scanner) -> bool:
    return bool(_claim(line)) and (line.at_end or line.sign("="))


def _minimal(line: Scanner) -> Arguments:
    line.keyword("network")
    return {}


def _scenarios(line: Scanner) -> Arguments:
    count = line.take(_COUNT)
    return {"limit": int(count) if count else None}


def _distance(line: Scanner) -> Arguments:
    return {"p": line.term(), "q": line.term()}


def _duration(line: Scanner) -> Arguments:
    interval = line.name()
    return {"p": start(interval), "q": end(interval)}


def _when(line: Scanner) -> Arguments:
    return {"p": line.term()}


def _point(line: Scanner) -> Arguments:
    return {"point": line.term()}


def _strength(line: Scanner) -> Arguments:
    return {"strong": bool(line.keyword("strong", "strongly"))}


def _solve(line: Scanner) -> Arguments:
    arguments = objective(line)
    return arguments | {"near": True} if line.keyword("near") else arguments


def objective(line: Scanner) -> Arguments:
    """`minimize P`, `maximize P` or nothing."""
    word = line.keyword(*_OPTIMA)
    return {_OPTIMA[word]: line.term()} if word else {}


def _properties(line: Scanner) -> Arguments:
    return {"name": line.variable()}


def _fact(line: Scanner) -> Arguments:
    return {"fact": line.label()}


def _find(line: Scanner) -> Arguments:
    certain, relation = not line.keyword("possible"), line.relation()
    arguments = {"relation": relation, "b": _target(line, relation), "certain": certain}
    return arguments | {"where": assignments(line)} if line.keyword("where") else arguments


def _target(line: Scanner, relation: Relation) -> Hashable:
    """What `find` compares with. A date is its midnight, unless the relation needs an interval."""

    def whole(read: Callable[[], Hashable]) -> Hashable:
        def up_to_the_end() -> Hashable:
            found = read()
            return found if line.at_end or line.peek(_AFTER_TARGET) else None

        return line.attempt(up_to_the_end)

    if date := whole(lambda: line.take(DATE) or None):
        if line.kind_of(date):
            return date
        return period(str(date)) if relation - _TO_AN_INSTANT else between(str(date), str(date))
    if line.peek(PERIOD) or line.peek(MONTH_OR_WEEK):
        return line.term()
    if (term := whole(line.term)) is not None:
        return term
    if not (times := line.up_to("where")):
        raise line.expected("a name, a time or a range of times")
    return Ranges(times)


def _match(line: Scanner) -> Arguments:
    arguments = _counted(line)
    return arguments | {"limit": _count(line)} if line.keyword("limit") else arguments


def _counted(line: Scanner) -> Arguments:
    return {"certain": not line.keyword("possible"), "patterns": patterns(line)}


def _truth(line: Scanner) -> bool:
    if not (word := line.keyword("true", "false")):
        raise line.expected("true or false")
    return word == "true"


def _count(line: Scanner) -> int:
    if not (digits := line.take(_COUNT)):
        raise line.expected("a count")
    return int(digits)


def _bound(line: Scanner) -> Ranges:
    """One time, or the empty set for `none`."""
    return Ranges("{}" if line.take(_NO_BOUND) else line.up_to_labels("a time, or none"))


def _values(line: Scanner) -> dict[str, Any]:
    """`{kind = "rash", ward = 3}` or `{}`."""
    if not line.sign("{"):
        raise line.expected("properties in braces", 'write {kind = "rash"}, or {} for none')
    values = {} if line.rest.startswith("}") else assignments(line)
    if not line.sign("}"):
        raise line.expected("a comma or `}`")
    return {key: value for key, value in values.items() if value is not None}


def _names(line: Scanner) -> list[Hashable]:
    """`a, b`, `a b`, `{a, b}` or `{}`."""
    braced = line.sign("{")
    if line.at_end and not braced:
        raise line.expected("names", "write {} for none")
    names = []
    while not (line.sign("}") if braced else line.at_end):
        names.append(line.term())
        line.sign(",")
    return names


@dataclass(frozen=True, slots=True)
class _Form:
    op: str
    usage: str = ""
    arguments: Callable[[Scanner], Arguments] = _nothing
    answer: Callable[[Scanner], object] | None = None  # reads what follows the `=` of an `expect`


_FORMS = {
    "consistent": _Form("is_consistent", answer=_truth),
    "relation": _Form("relation", "A B", _pair, Scanner.relation),
    "may": _Form("may", "A RELATION B", _claim, _truth),
    "must": _Form("must", "A RELATION B", _claim, _truth),
    "closure": _Form("closure"),
    "minimal": _Form("minimal_network", "network", _minimal),
    "scenario": _Form("scenario"),
    "scenarios": _Form("scenarios", "[LIMIT]", _scenarios, _count),
    "solve": _Form("solve", "[minimize P | maximize P] [near]", _solve),
    "flexible": _Form(ORDERINGS, "[minimize P | maximize P]", objective, _count),
    "distance": _Form("distance", "P Q", _distance, Scanner.ranges),
    "duration": _Form("distance", "I", _duration, Scanner.ranges),
    "when": _Form("when", "P", _when, Scanner.ranges),
    "earliest": _Form("earliest", "P", _when, _bound),
    "latest": _Form("latest", "P", _when, _bound),
    "times": _Form("times"),
    "conflict": _Form("conflict", answer=_names),
    "conflicts": _Form("conflicts", answer=_count),
    "suspended": _Form("suspended", answer=_names),
    "why": _Form("why", "A RELATION B", _claim, _names),
    "why_earliest": _Form("why_earliest", "P", _when, _names),
    "why_latest": _Form("why_latest", "P", _when, _names),
    "why_suspended": _Form("why_suspended", "FACT", _fact, _names),
    "repair": _Form("repair", answer=_names),
    "redundant": _Form("redundant", answer=_names),
    "find": _Form("find", "[possible] RELATION B [where KEY = VALUE, ...]", _find, _names),
    "match": _Form("match", "[possible] ?x RELATION B, ... [limit N]", _match, _names),
    "count": _Form("count", "[possible] ?x RELATION B, ...", _counted, _count),
    "properties": _Form("properties", "NAME", _properties, _values),
    "controllable": _Form("is_controllable", "[strong]", _strength, _truth),
    "why_uncontrollable": _Form("why_uncontrollable", "[strong]", _strength, _names),
    "next": _Form("dispatcher.next", answer=execution.advice),
    "window": _Form("dispatcher.window", "P", _point, Scanner.ranges),
    "deadline": _Form("dispatcher.deadline", answer=_bound),
    "done": _Form("dispatcher.done", answer=_truth),
    "now": _Form("dispatcher.now", answer=_bound),
    "recorded": _Form("dispatcher.times", answer=_count),
    "breaks": _Form(execution.BREAKS, "P at TIME | until TIME", execution.event, _names),
    "facts": _Form("facts", answer=_count),
    "variables": _Form("variables", answer=_count),
    "triangulation": _Form("triangulation"),
    "stats": _Form("stats"),
}
_METHOD_NAMES = {
    "is_consistent": "consistent",
    "is_controllable": "controllable",
    "minimal_network": "minimal",
}
_WHY = ("earliest", "latest", "suspended", "uncontrollable")
QUERY_USAGE = {word: f"{word} {form.usage}".strip() for word, form in _FORMS.items()}
QUERY_USAGE["profile"] = "profile QUERY"
QUERY_WORDS = tuple(QUERY_USAGE)


def query(line: Scanner, file: str | None, number: int | None) -> Query:
    """What follows a `?`."""
    is_profiled = bool(line.keyword("profile"))
    text = line.rest
    word, arguments = _question(line)
    line.finish(f"write `? {QUERY_USAGE[word]}`")
    statement = Statement(_FORMS[word].op, arguments, file, number)
    return Query(statement, text, None, line.is_released and _is_plain(arguments), is_profiled)


def _is_plain(arguments: Arguments) -> bool:
    """False for a `match` with a limit, or with a pattern that is no relation."""
    relations = (isinstance(pattern, tuple) for pattern in arguments.get("patterns", ()))
    return "limit" not in arguments and all(relations)


def expectation(line: Scanner, file: str | None, number: int | None) -> Query:
    """What follows an `expect`."""
    text = line.rest
    if line.keyword("inconsistent"):
        line.finish()
        return Query(Statement("is_consistent", {}, file, number), text, False)
    negated = bool(line.keyword("not"))
    word, arguments = _question(line)
    form = _FORMS[word]
    if form.answer is None:
        raise InvalidInput(f"`{word}` has no answer to expect; check a `relation` or a `when`")
    if negated and form.answer is not _truth:
        raise InvalidInput("`expect not` goes with consistent, controllable, done, may and must")
    if form.answer is _truth and (negated or line.at_end):
        expected: object = not negated
    elif line.sign("==") or line.sign("="):
        expected = form.answer(line)
    else:
        raise line.expected("`=` and the answer", f"write `expect {QUERY_USAGE[word]} = ...`")
    line.finish()
    return Query(Statement(form.op, arguments, file, number), text, expected)


def _question(line: Scanner) -> tuple[str, Arguments]:
    if line.take(_STRONGLY):
        return "controllable", {"strong": True}
    word = line.peek(WORD).lower()
    word = _METHOD_NAMES.get(word, word)
    if word not in _FORMS:
        hint = suggestion(word, (*QUERY_WORDS, "inconsistent")) if word != "inconsistent" else ""
        raise line.expected("a query", hint[2:] or f"use {', '.join(_FORMS)}")
    line.take(WORD)
    if word == "why" and not line.is_released and not line.can_read(_whole_claim):
        word = f"why_{what}" if (what := line.keyword(*_WHY)) else word
    try:
        return word, _FORMS[word].arguments(line)
    except InvalidInput as error:
        if error.message.startswith("expected") and line.at_end:
            raise InvalidInput(f"the query is cut short; write `{QUERY_USAGE[word]}`") from None
        raise
