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

class Cell:
    row: int
    column: int
    mask: int
    def __init__(self, row: int, column: int, mask: int) -> None: ...

class Step:
    row: int
    column: int
    old: int
    reason: int
    def __init__(self, row: int, column: int, old: int, reason: int) -> None: ...

class Watcher:
    nogood: int
    mask: int
    def __init__(self, nogood: int, mask: int) -> None: ...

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
