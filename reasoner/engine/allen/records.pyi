"""The C structures and functions that _unit.pyx declares, for the type checker."""

from cython import Pointer

class Link:
    vertex: int
    arc: int
    def __init__(self, vertex: int, arc: int) -> None: ...

class Corner:
    vertex: int
    from_tail: int
    from_head: int
    def __init__(self, vertex: int, from_tail: int, from_head: int) -> None: ...

class Removal:
    via: int
    next: int
    bits: int
    first_leg: int
    second_leg: int
    def __init__(self, via: int, next: int, bits: int, first_leg: int, second_leg: int) -> None: ...

class Assertion:
    fact: int
    next: int
    mask: int
    def __init__(self, fact: int, next: int, mask: int) -> None: ...

class Edge:
    first: int
    second: int
    mask: int
    def __init__(self, first: int, second: int, mask: int) -> None: ...

class Literal:
    key: int
    mask: int
    def __init__(self, key: int, mask: int) -> None: ...

class Step:
    key: int
    old: int
    reason: int
    def __init__(self, key: int, old: int, reason: int) -> None: ...

class Level:
    steps: int
    late: int
    has_decision: int
    def __init__(self, steps: int, late: int, has_decision: int) -> None: ...

class LateImplication:
    key: int
    mask: int
    reason: int
    level: int
    def __init__(self, key: int, mask: int, reason: int, level: int) -> None: ...

class Entry:
    key: int
    given: int
    activity: float
    layer: int
    place: int
    def __init__(self, key: int, given: int, activity: float, layer: int, place: int) -> None: ...

class Retired:
    entry: int
    level: int
    def __init__(self, entry: int, level: int) -> None: ...

class Arc:
    head: int
    key: int
    atom: int
    is_strict: int
    def __init__(self, head: int, key: int, atom: int, is_strict: int) -> None: ...

class HubBits:
    weakly: int
    strictly: int
    def __init__(self, weakly: int, strictly: int) -> None: ...

class Visit:
    arc: Arc
    previous: int
    is_strict_enough: int
    def __init__(self, arc: Arc, previous: int, is_strict_enough: int) -> None: ...

class Checkpoint:
    steps: int
    arcs: int
    changes: int
    def __init__(self, steps: int, arcs: int, changes: int) -> None: ...

class Watcher:
    nogood: int
    mask: int
    other: Literal
    def __init__(self, nogood: int, mask: int, other: Literal) -> None: ...

def has_bounds_checks() -> bool: ...
def widest_lanes() -> int: ...
def count_bits(word: int) -> int: ...
def lowest_bit(word: int) -> int: ...
def fill_lane_tables(half: int, by_basic: Pointer[int]) -> None: ...
def narrow_lanes(
    bits: int,
    first: int,
    source: Pointer[int],
    target: Pointer[int],
    width: int,
    found: Pointer[int],
) -> int: ...
