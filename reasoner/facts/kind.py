"""`Kind`: all that the package needs to know of one kind of fact."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any, NamedTuple, TypeAlias

from reasoner.caching import cached_property
from reasoner.model.constraint import Constraint

# A fact's arguments as they are kept, its meaning, and the clocks that it admits.
Reading: TypeAlias = tuple[tuple[Any, ...], Constraint, int]


class Role(Enum):
    """What a parameter holds. A format has one way to write each role, and none for each kind."""

    TERM = auto()  # a variable's name, a `Period`, or an `Endpoint` of either
    NAMES = auto()  # a tuple of names and periods
    ALTERNATIVES = auto()  # see `either.Alternatives`
    RELATION = auto()  # a `Relation`
    RANGES = auto()  # a `Ranges`
    TIME = auto()  # one number, date or duration
    DEMANDS = auto()  # a dictionary from names and periods to amounts
    AMOUNT = auto()  # a positive plain number


class Parameter(NamedTuple):
    """One argument of the method that asserts a fact. An optional one may be `None`."""

    name: str
    role: Role
    is_optional: bool = False


@dataclass(frozen=True, eq=False)
class Kind:
    """The functions take the arguments in the order of `parameters`.

    `read` takes a `Scope` first, and after a parameter named `allowed` also `min` and `max`.
    """

    op: str  # the method of `KnowledgeBase`
    parameters: tuple[Parameter, ...]
    read: Callable[..., Reading]
    statement: Callable[..., str]  # its line in a script
    examples: dict[str, str]  # for help: lines of a script, each with a remark
    caption: Callable[..., str] | None = None  # its words along an edge, if not its statement

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The names of the parameters."""
        return tuple(parameter.name for parameter in self.parameters)

    @cached_property
    def terms(self) -> tuple[str, ...]:
        """The names of the parameters that are terms."""
        return tuple(name for name, role, _ in self.parameters if role is Role.TERM)

    @cached_property
    def roles(self) -> tuple[Role, ...]:
        """The roles of the parameters."""
        return tuple(parameter.role for parameter in self.parameters)

    @cached_property
    def has_relation(self) -> bool:
        """Whether it relates two terms, with the parameters `a`, `relation` and `b`."""
        return Role.RELATION in self.roles

    @cached_property
    def is_path(self) -> bool:
        """Whether it is about any number of variables, and so a path of edges in a graph."""
        return not self.terms

    @cached_property
    def left_out(self) -> dict[str, None]:
        """The optional parameters, as they are where a request or a row does not give them."""
        return {name: None for name, _, is_optional in self.parameters if is_optional}
