"""The one table of the kinds of fact."""

from __future__ import annotations

from reasoner.errors import InvalidInput, suggestion
from reasoner.facts.at import AT
from reasoner.facts.contingent import CONTINGENT
from reasoner.facts.cumulative import CUMULATIVE
from reasoner.facts.duration import DURATION
from reasoner.facts.either import EITHER
from reasoner.facts.exclusive import EXCLUSIVE
from reasoner.facts.gap import GAP
from reasoner.facts.kind import Kind
from reasoner.facts.relate import RELATE
from reasoner.facts.window import WINDOW

KINDS = {
    kind.op: kind
    for kind in (RELATE, GAP, DURATION, AT, WINDOW, EXCLUSIVE, EITHER, CUMULATIVE, CONTINGENT)
}


def kind_named(op: object) -> Kind:
    """The kind with that op. An unknown one is an error."""
    if not isinstance(op, str) or op not in KINDS:
        hint = suggestion(op, KINDS) or f"; use {', '.join(KINDS)}"
        raise InvalidInput(f"no kind of fact is named {str(op)[:60]!r}{hint}")
    return KINDS[op]
