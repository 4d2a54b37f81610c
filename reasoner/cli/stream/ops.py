"""Every op that a stream takes. Nothing else of a base can be reached from one."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from reasoner.cli import replies
from reasoner.facts.table import KINDS
from reasoner.formats.json_requests import FACTS, Signature, name_or_time
from reasoner.store.json_names import name_to_json


def _same(result: Any) -> Any:
    return result


_SEARCH, _INEXACT = "timeout", "exact timeout"

# Methods and properties of the base and its dispatcher, each with the conversion of its result.
METHODS: dict[str, tuple[Signature, Callable[[Any], Any]]] = {
    "interval": (FACTS["interval"], _same),
    "point": (FACTS["point"], _same),
    "describe": (FACTS["describe"], _same),
    "calendar": (Signature("", "calendar"), lambda calendar: calendar and str(calendar)),
    **{op: (FACTS[op], replies.receipt) for op in KINDS},
    "add_all": (Signature("rows", "source"), replies.each(replies.receipt)),
    "retract": (Signature("fact"), _same),
    "remove": (Signature("name"), _same),
    "refresh": (Signature(), _same),
    "is_consistent": (Signature("", _INEXACT), _same),
    "relation": (Signature("a b", _INEXACT), list),
    "may": (Signature("a relation b", _INEXACT), _same),
    "must": (Signature("a relation b", _INEXACT), _same),
    "closure": (Signature("", _SEARCH), replies.network),
    "minimal_network": (Signature("", _INEXACT), replies.network),
    "scenario": (Signature("", _SEARCH), replies.network),
    "solve": (Signature("", "minimize maximize near timeout"), replies.solution),
    "flexible": (Signature("", "solution minimize maximize apply timeout"), replies.facts),
    "distance": (Signature("p q", _INEXACT), str),
    "when": (Signature("p", _INEXACT), str),
    "earliest": (Signature("p", _SEARCH), replies.time),
    "latest": (Signature("p", _SEARCH), replies.time),
    "times": (Signature("", _SEARCH), replies.timetable),
    "why_earliest": (Signature("p", _SEARCH), replies.facts),
    "why_latest": (Signature("p", _SEARCH), replies.facts),
    "conflict": (Signature("", _SEARCH), replies.facts),
    "conflicts": (Signature("", _SEARCH), replies.each(replies.facts)),
    "suspended": (Signature("", _SEARCH), replies.facts),
    "why_suspended": (Signature("fact", _SEARCH), replies.facts),
    "why": (Signature("a relation b", _SEARCH), replies.facts),
    "repair": (Signature("", _SEARCH), replies.facts),
    "redundant": (Signature("", _SEARCH), replies.facts),
    "is_controllable": (Signature("", "strong timeout"), _same),
    "why_uncontrollable": (Signature("", "strong timeout"), replies.facts),
    "dispatcher": (Signature("", "now timeout"), replies.time),
    "dispatcher.next": (Signature(), replies.advice),
    "dispatcher.record": (Signature("point time"), _same),
    "dispatcher.advance": (Signature("time"), _same),
    "dispatcher.window": (Signature("point"), str),
    "dispatcher.deadline": (Signature(), replies.time),
    "dispatcher.done": (Signature(), _same),
    "dispatcher.now": (Signature(), replies.time),
    "dispatcher.times": (Signature(), replies.happenings),
    "find": (
        Signature("relation b", "certain where timeout", b=name_or_time),
        replies.each(name_to_json),
    ),
    "match": (Signature("patterns", "certain limit timeout"), replies.matches),
    "count": (Signature("patterns", "certain timeout"), _same),
    "facts": (Signature(), replies.facts),
    "fact": (Signature("name"), replies.fact),
    "variables": (Signature(), replies.by_name),
    "kind": (Signature("name"), _same),
    "properties": (Signature("name"), replies.properties),
    "triangulation": (Signature("", _SEARCH), replies.graph),
    "stats": (Signature(), dict),
    "tolerant": (Signature(), _same),
    "depth": (Signature(), _same),
}
ALL_PAIRS = frozenset(("closure", "minimal_network", "scenario"))

# What may be a step of a one-line `transaction` or `what_if`.
STEPS = {op: signature for op, (signature, _) in METHODS.items()} | {
    "scenarios": Signature("", "limit timeout"),
    "transaction": Signature("steps"),
    "what_if": Signature("steps"),
}

# These also open or end something that outlasts their line, or can only be a line of their own.
REQUESTS = STEPS | {
    **dict.fromkeys(("push", "begin", "pop", "rollback", "commit"), Signature()),
    **dict.fromkeys(("transaction", "what_if"), Signature("", "steps")),
    "profile": Signature("steps"),
    "watch": Signature("a b"),
    "watch_time": Signature("p"),
    "watch_match": Signature("patterns"),
    "unwatch": Signature("watch"),
}
