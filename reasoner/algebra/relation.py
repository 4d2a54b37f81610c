"""`Relation`, the immutable set of basic relations that users see, and its text forms."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable, Iterable, Iterator, Set
from functools import lru_cache
from typing import Any, TypeAlias

from reasoner.algebra import allen
from reasoner.algebra.allen import AFTER, ALL, BEFORE, BIT, EQUALS, NAMES, universe
from reasoner.algebra.endpoints import WHOLE, Part, lift
from reasoner.containers import exempt
from reasoner.errors import InvalidInput, suggestion

RelationLike: TypeAlias = "str | Relation | Iterable[str]"
Kinds: TypeAlias = tuple[bool, bool]  # whether each side is a point

SHORT_NAMES = ("b", "m", "o", "s", "d", "f", "eq", "bi", "mi", "oi", "si", "di", "fi")
SYMBOLS = {
    "<": BEFORE,
    "<=": BEFORE | EQUALS,
    "=": EQUALS,
    "!=": BEFORE | AFTER,
    ">=": AFTER | EQUALS,
    ">": AFTER,
}
_BASIC = {
    **BIT,
    **dict(zip(SHORT_NAMES, BIT.values(), strict=True)),
    **{name.replace("_", ""): bit for name, bit in BIT.items()},
    **{"p": BEFORE, "pi": AFTER, "e": EQUALS, "a": AFTER},
}
_DISJOINT = BEFORE | BIT["meets"] | BIT["met_by"] | AFTER
_GROUPS = {
    "disjoint": _DISJOINT,
    "intersects": ALL ^ _DISJOINT,
    "within": BIT["starts"] | BIT["during"] | BIT["finishes"] | EQUALS,
}
WORDS = (*NAMES, *_GROUPS)
GROUP_NAMES = {mask: name for name, mask in _GROUPS.items()}
_SYMBOL_OF = {mask: symbol for symbol, mask in SYMBOLS.items()}
_INTERVALS = False, False
_KIND_NAMES = ("interval", "point")


class Relation(Set[str]):
    """A disjunction of basic relations: an immutable set of their long names.

    `kinds` matters to `~` and `compose`. Answers from a base carry theirs; others are taken to
    relate intervals, or points if written with symbols.

    >>> Relation("{b, m}") == Relation("before|meets") == {"before", "meets"}
    True
    >>> print(Relation("meets").compose("during").converse())
    overlapped_by|started_by|contains
    >>> print(~Relation("<="))
    after
    """

    __slots__ = ("_kinds", "_mask", "_readings", "_spelled", "_symbolic")

    _mask: int
    _kinds: Kinds | None
    _spelled: int  # named one by one, so an error where impossible; the rest is merely clipped
    _symbolic: bool
    _readings: dict[int, tuple[Relation, int]]  # what `read_between` has worked out

    def __new__(cls, relation: RelationLike = (), kinds: tuple[str, str] | None = None) -> Relation:
        parsed = as_relation(relation)
        if kinds is None:
            return parsed
        if (
            not isinstance(kinds, tuple | list)
            or len(kinds) != 2
            or not all(kind in _KIND_NAMES for kind in kinds)
        ):
            raise InvalidInput(f"kinds must be two of 'interval' and 'point', not {kinds!r}")
        points = kinds[0] == "point", kinds[1] == "point"
        return from_mask(mask_for(parsed, *points), points)

    @property
    def kinds(self) -> tuple[str, str]:
        """The kind of each side: `"interval"` or `"point"`."""
        first, second = self._points()
        return _KIND_NAMES[first], _KIND_NAMES[second]

    def converse(self) -> Relation:
        """The relation of b to a, given this one of a to b."""
        kinds = self._kinds and (self._kinds[1], self._kinds[0])
        return _make(
            allen.converse(self._mask), kinds, allen.converse(self._spelled), self._symbolic
        )

    def compose(self, other: RelationLike) -> Relation:
        """What a can be to c, given this relation of a to b and `other` of b to c."""
        other = as_relation(other)
        a, b = self._points()
        if other._kinds is not None or other._symbolic:
            if self._kinds is None and not self._symbolic:
                b = other._points()[0]
            elif other._points()[0] != b:
                raise InvalidInput("cannot compose: the middle is a point on one side only")
            c = other._points()[1]
        else:
            c = a and b and not other._spelled & ~universe(True, True)
        mask = allen.compose(mask_for(self, a, b), mask_for(other, b, c), a, b, c)
        return from_mask(mask, (a, c))

    def _points(self) -> Kinds:
        return self._kinds or (self._symbolic, self._symbolic)

    def _visible(self) -> int:
        return self._mask & universe(*self._points())

    def _unclipped(self) -> int:
        return self._visible() if self._kinds else self._mask

    def _joined(self, given: RelationLike, operation: Callable[[int, int], int]) -> Relation:
        other = as_relation(given)
        mask = operation(self._unclipped(), other._unclipped())
        spelled = (self._spelled | other._spelled) & mask
        kinds = self._kinds or other._kinds
        if kinds and spelled & ~universe(*kinds):
            kinds = None
        fits_points = not spelled & ~universe(True, True)
        return _make(mask, kinds, spelled, fits_points and (self._symbolic or other._symbolic))

    def __and__(self, other: Any) -> Relation:
        return self._joined(other, operator.and_)

    def __or__(self, other: Any) -> Relation:
        return self._joined(other, operator.or_)

    def __xor__(self, other: Any) -> Relation:
        return self._joined(other, operator.xor)

    def __sub__(self, other: Any) -> Relation:
        return self._joined(other, lambda mine, theirs: mine & ~theirs)

    def __le__(self, other: Any) -> bool:
        return not self._visible() & ~as_relation(other)._visible()

    def __ge__(self, other: Any) -> bool:
        return as_relation(other) <= self

    __rand__, __ror__, __rxor__ = __and__, __or__, __xor__

    def __invert__(self) -> Relation:
        return _make(ALL ^ self._mask, self._kinds, 0, self._symbolic)

    def __contains__(self, name: object) -> bool:
        if not isinstance(name, str):
            return False
        word = _normalised(name)
        bit = _BASIC.get(word) or SYMBOLS.get(word, 0)
        return bit != 0 and self._visible() & bit == bit

    def __iter__(self) -> Iterator[str]:
        visible = self._visible()
        return (name for name, bit in BIT.items() if visible & bit)

    def __len__(self) -> int:
        return self._visible().bit_count()

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Relation):
            return self._visible() == other._visible()
        return frozenset(self) == other if isinstance(other, Set) else NotImplemented

    def __hash__(self) -> int:
        return hash(frozenset(self))

    def __str__(self) -> str:
        return "|".join(self) or "{}"

    def __repr__(self) -> str:
        return f"Relation({str(self)!r})"

    def __reduce__(self) -> tuple[Any, ...]:
        return _make, (self._mask, self._kinds, self._spelled, self._symbolic)


@lru_cache(maxsize=1 << 15)
def _make(mask: int, kinds: Kinds | None, spelled: int, symbolic: bool) -> Relation:
    return _new(mask, kinds, spelled, symbolic)


def _new(mask: int, kinds: Kinds | None, spelled: int, symbolic: bool) -> Relation:
    relation = object.__new__(Relation)
    relation._mask, relation._kinds = mask, kinds
    relation._spelled, relation._symbolic, relation._readings = spelled, symbolic, {}
    return relation


# The commonest relations, by mask, which is quicker than asking `_make`
_spelled_out: list[Relation | None] = [None] * (ALL + 1)
_of_intervals: list[tuple[Relation, int] | None] = [None] * (ALL + 1)  # see `read_between`


def _lasting(mask: int, kinds: Kinds | None) -> Relation:
    """One of those. As it is never freed, the collector can ignore it, and so runs less often."""
    relation = _new(mask, kinds, mask, False)
    exempt(relation)
    return relation


def from_mask(mask: int, kinds: Kinds = (False, False)) -> Relation:
    """The relation with these bits, between objects of known kinds."""
    return _make(mask, kinds, mask, False)


def to_mask(relation: Relation) -> int:
    """The bits of a relation."""
    return relation._visible()


def format_relation(relation: Relation) -> str:
    """A relation as a script spells it: by its symbol or its group's name if it has one."""
    shorter = _SYMBOL_OF if relation.kinds == ("point", "point") else GROUP_NAMES
    return shorter.get(to_mask(relation)) or str(relation)


def new_kinds(relation: Relation) -> Kinds:
    """Whether an undeclared name on each side is a point: it is beside `<`, `=` and the like."""
    return relation._kinds or (relation._symbolic, relation._symbolic)


def clipped_mask(relation: Relation, a_is_point: bool, b_is_point: bool) -> int:
    """The bits of a relation that the two kinds can have."""
    return relation._unclipped() & universe(a_is_point, b_is_point)


def mask_for(relation: Relation, a_is_point: bool, b_is_point: bool) -> int:
    """The bits of a relation between two kinds; an error if it names one they cannot have."""
    allowed = universe(a_is_point, b_is_point)
    mask = clipped_mask(relation, a_is_point, b_is_point)
    a, b = (("an interval", "a point")[is_point] for is_point in (a_is_point, b_is_point))
    if impossible := relation._spelled & ~allowed:
        raise InvalidInput(
            f"{a} and {b} cannot have the relation {from_mask(impossible)}; "
            f"use {', '.join(from_mask(allowed))}"
        )
    weak_order = relation._spelled in (SYMBOLS["<="], SYMBOLS[">="])
    if (
        relation._symbolic
        and not relation._kinds
        and weak_order
        and not (a_is_point and b_is_point)
    ):
        raise InvalidInput("<= and >= compare points; compare endpoints, or use 'before|meets'")
    return mask


def read_between(relation: Relation, a: Part, b: Part) -> tuple[Relation, int]:
    """What a relation says of two parts: itself for their kinds, and its lifted mask."""
    if a is WHOLE and b is WHOLE and not relation._symbolic:
        mask = relation._mask if relation._kinds in (None, _INTERVALS) else relation._visible()
        reading = _of_intervals[mask]
        if reading is None:
            reading = _of_intervals[mask] = _lasting(mask, _INTERVALS), mask
        return reading
    reading = relation._readings.get(3 * a + b)
    if reading is None:
        kinds = a is not WHOLE, b is not WHOLE
        mask = mask_for(relation, *kinds)
        reading = relation._readings[3 * a + b] = from_mask(mask, kinds), lift(mask, a, b)
    return reading


def as_relation(relation: RelationLike) -> Relation:
    """Read text, an iterable of names, or a `Relation`."""
    if type(relation) is Relation:  # `isinstance` is slow with an abstract base class
        return relation
    if isinstance(relation, str):
        return _parse(relation)
    if type(relation) is list:
        names = relation
    elif isinstance(relation, Relation):
        return relation
    else:
        names = list(relation) if isinstance(relation, Iterable) else [relation]
    mask = 0
    try:
        for name in names:
            bit = _BASIC[name]
            mask |= bit
    except (KeyError, TypeError):  # not all are basic relations in their plain spelling
        return _parse_names(names, relation)
    found = _spelled_out[mask]
    if found is None:
        found = _spelled_out[mask] = _lasting(mask, None)
    return found


def _parse_names(names: list[Any], relation: object) -> Relation:
    if not all(isinstance(name, str) for name in names):
        raise InvalidInput(f"a relation is text such as 'before|meets', not {relation!r}")
    return _parse("{" + ",".join(names) + "}")


def _normalised(text: str) -> str:
    return re.sub(r"(?<=[a-z])[ _-]+by\b", "_by", text.strip().lower())


@lru_cache(maxsize=1 << 14)
def _parse(text: str) -> Relation:
    body = _normalised(text)
    negated = re.match(r"not\b", body) is not None
    body = body[3:].strip() if negated else body
    if not body:
        raise InvalidInput("the relation is missing; write one such as 'before|meets'")
    if body[0] + body[-1] in ("{}", "()"):
        body = body[1:-1]
    words = [word for word in re.split(r"[\s,|]+", body) if word]
    mask = spelled = 0
    for word in words:
        if word == "!=":
            mask |= ALL ^ EQUALS
        elif word in _GROUPS:
            mask |= _GROUPS[word]
        elif bit := _BASIC.get(word) or SYMBOLS.get(word):
            spelled |= bit
        else:
            hint = suggestion(word, WORDS) or f"; use {', '.join(WORDS)}"
            raise InvalidInput(f"unknown relation {word[:60]!r}{hint}")
    symbolic = bool(words) and all(word in SYMBOLS for word in words)
    relation = _make(mask | spelled, None, spelled, symbolic)
    return ~relation if negated else relation
