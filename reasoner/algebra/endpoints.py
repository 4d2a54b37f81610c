"""Relations as statements about endpoints, and back.

The engines know Allen's algebra alone. A point is *lifted* to an interval that starts at it and
whose end nothing constrains, so a relation on points or endpoints becomes an Allen mask with the
same solutions and the same closure.
"""

from enum import IntEnum
from functools import cache
from itertools import combinations, product

from reasoner.algebra.allen import ALL, PLACEMENTS, between, bits, union, universe


class Part(IntEnum):
    """What a term takes of its variable. A point variable is all `START`."""

    START = 0
    END = 1
    WHOLE = 2


START, END, WHOLE = Part


# Slots number the endpoints of a pair: 0 and 1 are those of a, 2 and 3 those of b.
# An atom (earlier, later, strict) orders two slots; a clause is a disjunction of atoms.
Atom = tuple[int, int, bool]
Clause = tuple[Atom, ...]


def _span(part: Part, start: int, end: int) -> tuple[int, int]:
    return ((start, start), (end, end), (start, end))[part]


@cache
def _seen_as(part_a: Part, part_b: Part) -> dict[int, int]:
    """For each basic Allen relation of two variables, the basic relation of their parts."""
    return {
        1 << index: between(*_span(part_a, a, b), *_span(part_b, c, d))
        for index, (a, b, c, d) in enumerate(PLACEMENTS)
    }


@cache
def lift(mask: int, part_a: Part, part_b: Part) -> int:
    """The Allen mask on two variables that says `mask` of their parts."""
    return union(whole for whole, seen in _seen_as(part_a, part_b).items() if seen & mask)


@cache
def project(mask: int, part_a: Part, part_b: Part) -> int:
    """The relations that the parts of two variables can have, given an Allen mask on them."""
    return union(_seen_as(part_a, part_b)[bit] for bit in bits(mask))


@cache
def possible(part_a: Part, part_b: Part) -> int:
    """The basic relations that two such parts can have."""
    return universe(part_a != Part.WHOLE, part_b != Part.WHOLE)


@cache
def atom_mask(atom: Atom) -> int:
    """The basic relations in which the atom holds."""
    earlier, later, strict = atom
    return union(1 << i for i, at in enumerate(PLACEMENTS) if at[later] - at[earlier] >= strict)


@cache
def _all_clauses(a_is_point: bool, b_is_point: bool) -> dict[int, Clause]:
    """The shortest clause for each mask that one clause can say, simple and tight ones first."""
    pairs = product((0,) if a_is_point else (0, 1), (2,) if b_is_point else (2, 3))
    atoms = [
        (*slots, strict) for x, y in pairs for slots in ((x, y), (y, x)) for strict in (True, False)
    ]
    found: dict[int, Clause] = {}
    for size in range(5):
        for clause in combinations(atoms, size):
            found.setdefault(union(map(atom_mask, clause)), clause)
    found.pop(ALL, None)
    order = sorted(found, key=lambda allowed: (_complexity(found[allowed]), allowed.bit_count()))
    return {allowed: found[allowed] for allowed in order}


def is_inequality(clause: Clause) -> bool:
    """Whether the clause just says that two endpoints differ."""
    return len(clause) == 2 and clause[0][2] and clause[1] == (clause[0][1], clause[0][0], True)


def _complexity(clause: Clause) -> int:
    # Simple forms come first, so that a tractable relation reads as tractable.
    return 2 * len(clause) - is_inequality(clause)


@cache
def clauses(mask: int, a_is_point: bool = False, b_is_point: bool = False) -> tuple[Clause, ...]:
    """A lifted mask as clauses on endpoints. The one-atom clauses give its convex hull.

    >>> from reasoner.algebra.allen import BIT
    >>> clauses(BIT["before"] | BIT["meets"])
    (((1, 2, False),),)
    """
    if not mask:
        return (((0, 0, True),),)
    known = _all_clauses(a_is_point, b_is_point)
    chosen: list[int] = []
    unexcluded = ALL
    for allowed in known:
        if mask & allowed == mask and unexcluded & allowed != unexcluded:
            unexcluded &= allowed
            chosen.append(allowed)
            if unexcluded == mask:
                break
    for allowed in [allowed for allowed in chosen if len(known[allowed]) > 1]:
        if union(ALL ^ other for other in chosen if other != allowed) == ALL ^ mask:
            chosen.remove(allowed)  # a later clause has made it needless
    return tuple(known[allowed] for allowed in chosen)
