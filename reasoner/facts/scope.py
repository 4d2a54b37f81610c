"""`Scope`: the variables of a base, as a fact that is being read sees them."""

from __future__ import annotations

from collections.abc import Hashable

from reasoner.algebra.endpoints import END, START
from reasoner.errors import InvalidInput
from reasoner.facts.names import Endpoint
from reasoner.model.constraint import Term, Variable


class Scope:
    """A base class and no protocol, so that compiled kinds call the record directly."""

    next_id: int

    def mention(self, name: Hashable, new_is_point: bool) -> Term:
        """What a name, a period or an endpoint means. A new name is declared."""
        raise NotImplementedError

    def declared(self, name: Hashable, is_point: bool) -> Variable:
        """The variable of that name and kind, declared if it is new."""
        raise NotImplementedError


def as_term(name: Hashable, variable: Variable) -> Term:
    """The part of a variable that a name or an endpoint means."""
    if not isinstance(name, Endpoint):
        return variable, variable.part
    if variable.is_point:
        raise InvalidInput(f"{variable.name!r} is a point, so it has no {name.side}")
    return variable, START if name.side == "start" else END
