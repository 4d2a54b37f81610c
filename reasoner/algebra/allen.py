"""Allen's thirteen basic relations as bits of a mask, derived from endpoint orderings."""

from collections.abc import Iterable, Iterator
from functools import cache
from itertools import combinations, product
from typing import Any

# Each basic relation with one placement of (start a, end a, start b, end b) that shows it.
# A converse sits seven bits from its relation, so that `converse` is two shifts.
_FORWARD = {
    "before": (0, 1, 2, 3),
    "meets": (0, 1, 1, 2),
    "overlaps": (0, 2, 1, 3),
    "starts": (0, 1, 0, 2),
    "during": (1, 2, 0, 3),
    "finishes": (1, 2, 0, 2),
}
_BACKWARD = ("after", "met_by", "overlapped_by", "started_by", "contains", "finished_by")

NAMES = (*_FORWARD, "equals", *_BACKWARD)
PLACEMENTS = (
    *_FORWARD.values(),
    (0, 1, 0, 1),
    *((c, d, a, b) for a, b, c, d in _FORWARD.values()),
)
BIT = {name: 1 << index for index, name in enumerate(NAMES)}
ALL = (1 << len(NAMES)) - 1
BEFORE, EQUALS, AFTER = BIT["before"], BIT["equals"], BIT["after"]


def bits(mask: int) -> Iterator[int]:
    """Each basic relation of the mask, as a mask of its own."""
    while mask:
        lowest = mask & -mask
        yield lowest
        mask ^= lowest


def union(masks: Iterable[int]) -> int:
    """The mask that holds each relation of any of the masks."""
    total = 0
    for mask in masks:
        total |= mask
    return total


def converse(mask: int) -> int:
    """The relation of b to a, given that of a to b."""
    return (mask & 63) << 7 | mask & EQUALS | mask >> 7


def between(start_a: Any, end_a: Any, start_b: Any, end_b: Any) -> int:
    """The basic relation of two placed objects. A point has its end equal to its start."""
    if start_a == start_b and end_a == end_b:
        name = "equals"
    elif end_a < start_b:
        name = "before"
    elif end_b < start_a:
        name = "after"
    elif start_a == start_b:
        name = "starts" if end_a < end_b else "started_by"
    elif end_a == end_b:
        name = "finished_by" if start_a < start_b else "finishes"
    elif start_a < start_b:
        name = "meets" if end_a == start_b else "overlaps" if end_a < end_b else "contains"
    else:
        name = "met_by" if end_b == start_a else "during" if end_a < end_b else "overlapped_by"
    return BIT[name]


def _places(is_point: bool) -> list[tuple[int, int]]:
    # Six positions are enough for every ordering of three objects.
    return [(at, at) for at in range(6)] if is_point else list(combinations(range(6), 2))


@cache
def universe(a_is_point: bool, b_is_point: bool) -> int:
    """The basic relations that objects of two kinds can have."""
    return union(between(*a, *b) for a, b in product(_places(a_is_point), _places(b_is_point)))


@cache
def composition_table(
    a_is_point: bool = False, b_is_point: bool = False, c_is_point: bool = False
) -> dict[tuple[int, int], int]:
    """For basic relations of a to b and of b to c, the relations that a can have to c."""
    firsts, middles, lasts = _places(a_is_point), _places(b_is_point), _places(c_is_point)
    relation = {(x, y): between(*x, *y) for x in {*firsts, *middles} for y in {*middles, *lasts}}
    table: dict[tuple[int, int], int] = {}
    for a, b, c in product(firsts, middles, lasts):
        key = relation[a, b], relation[b, c]
        table[key] = table.get(key, 0) | relation[a, c]
    return table


def compose(first: int, second: int, *kinds: bool) -> int:
    """Compose two masks. `kinds` says which of the three objects are points; none by default."""
    table = composition_table(*kinds)
    return union(table.get(pair, 0) for pair in product(bits(first), bits(second)))
