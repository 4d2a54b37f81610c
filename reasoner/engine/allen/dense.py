"""Path consistency on a matrix of labels, a row at a time, with an undo trail."""

from collections.abc import Callable

import cython
from cython.cimports.libcpp.vector import vector

if not cython.compiled:
    from reasoner.engine.allen.buckets import EdgeQueue
    from reasoner.engine.allen.network import DECIDED, Network
    from reasoner.engine.allen.records import (
        Literal,
        Step,
        fill_lane_tables,
        has_bounds_checks,
        narrow_lanes,
        widest_lanes,
    )
    from reasoner.engine.allen.tables import (
        ALL,
        HALVES,
        compose,
        converse,
        half_mask,
        widest_first_leg,
    )
    from reasoner.engine.allen.tuning import PAIRS_AT_A_TIME, TRIANGLES_A_STEP
    from reasoner.engine.common import Fallible

# The label of a pair that is no edge. Every composition holds this bit, so it is never narrowed,
# and composing with it gives everything, so it never narrows.
ABSENT = cython.declare(cython.int, 1 << 13)
BLANK = cython.declare(Step)
vector_bits = cython.declare(cython.int, widest_lanes())  # 0 for the portable kernel


def is_checked() -> bool:
    """Whether this build checks the bounds of its arrays."""
    return has_bounds_checks()


def use_vectors(bits: int) -> int:
    """Give new networks the widest kernel of at most so many bits, and return its width."""
    global vector_bits  # noqa: PLW0603
    vector_bits = min(bits // 256 * 256, widest_lanes())
    return vector_bits


@cython.cfunc
def fill_lanes() -> cython.void:
    by_basic: vector[cython.ushort] = vector[cython.ushort](13)
    for half in range(HALVES):
        for basic in range(13):
            by_basic[basic] = compose(half_mask(half), 1 << basic)
        fill_lane_tables(half, by_basic.data())


fill_lanes()


@cython.final
@cython.cclass
class DenseNetwork(Network):
    """A network of at most 32,767 intervals. Every pair is an edge unless `sparse`.

    A pair's key is its place in its lower row. A step's reason is twice the third vertex of a
    triangle, plus one if it was the upper row that was revised.
    """

    size: cython.int
    stride: cython.int
    waiting: vector[cython.uchar]  # for each pair, at its lower row
    reach: vector[cython.ushort]  # if sparse: the columns that hold all of a pair's triangles
    queue: EdgeQueue
    found: vector[cython.int]
    vector_bits: cython.int
    triangles_revised: cython.longlong

    def __init__(
        self, size: cython.int, poll: Callable[[], None], sparse: cython.bint = False
    ) -> None:
        self.size, self.stride = size, (size + 31) // 32 * 32
        self.poll, self.queue = poll, EdgeQueue()
        self.vector_bits = vector_bits if size > 12 else 0
        self.labels.assign(size * self.stride, ABSENT)
        self.waiting.assign(size * self.stride, False)
        self.found.resize(self.stride)
        self.causes.resize(2)
        for row in range(0 if sparse else size):
            for column in range(size):
                if row != column:
                    self.labels[row * self.stride + column] = ALL

    def constrain(self, row: cython.int, column: cython.int, mask: cython.int) -> cython.bint:
        """Intersect the label of two distinct intervals. False if nothing is left."""
        return self.narrow(row, column, mask, DECIDED)

    def constrain_all(self, masks: object, rows: list[int]) -> cython.bint:
        """`constrain` each three of an array, with the first two looked up in `rows`."""
        triples: cython.int[::1] = masks  # type: ignore[type-arg, valid-type, assignment]
        row_of: vector[cython.int] = rows  # type: ignore[assignment]
        for at in range(0, len(triples), 3):  # type: ignore[arg-type]
            first, second, mask = triples[at], triples[at + 1], triples[at + 2]  # type: ignore[index]
            self.spend(TRIANGLES_A_STEP)
            if mask != ALL and not (
                mask and self.narrow(row_of[first], row_of[second], mask, DECIDED)
            ):
                return False
        return True

    def write(self, buffer: object) -> None:
        """Copy the labels into a square array, with `equals` on the diagonal."""
        matrix: cython.ushort[:, ::1] = buffer  # type: ignore[type-arg, valid-type, assignment]
        for row in range(self.size):
            for column in range(self.size):
                matrix[row, column] = 64 if row == column else self.label(row, column)  # type: ignore[index]

    def work(self) -> dict[str, int]:
        return {"triangles_revised": self.triangles_revised}

    @cython.cfunc
    def connect(self, ends: cython.pointer[vector[cython.int]]) -> cython.void:
        """Give a sparse network its edges, as consecutive pairs of vertices."""
        self.reach.assign(self.size * self.stride, 0)
        for index in range(ends[0].size()):
            self.labels[ends[0][index] * self.stride + ends[0][index ^ 1]] = ALL
        for index in range(ends[0].size()):
            row, column = ends[0][index], ends[0][index ^ 1]
            end = self.size
            while end and (self.label(row, end - 1) | self.label(column, end - 1)) & ABSENT:
                end -= 1
            self.spend(TRIANGLES_A_STEP + self.size - end)
            self.reach[row * self.stride + column] = (end + 31) // 32 * 32

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def key(self, row: cython.int, column: cython.int) -> cython.int:
        return min(row, column) * self.stride + max(row, column)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def literal(self, row: cython.int, column: cython.int, mask: cython.int) -> Literal:
        """The key of a pair, with a mask of `row` as it reads at that key."""
        mirrored: cython.int = converse(mask)
        key = self.key(row, column)
        return Literal(key, mask ^ (mask ^ mirrored) * (row > column))  # no branch to mispredict

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def label(self, row: cython.int, column: cython.int) -> cython.int:
        return self.labels[row * self.stride + column]

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(-1)
    def narrow(
        self, row: cython.int, column: cython.int, mask: cython.int, reason: cython.int
    ) -> cython.bint:
        old = self.label(row, column)
        assert row != column and old != ABSENT, "only an edge is narrowed"
        mask &= old
        if mask == old:
            return True
        key = self.key(row, column)
        if not mask:
            self.conflict = Step(key, self.labels[key], reason)
            return False
        if self.keeps_trail:  # filled in place, as a copy of fresh fields stalls the processor
            self.trail.push_back(BLANK)
            step = cython.address(self.trail[self.trail.size() - 1])
            step[0].key, step[0].old, step[0].reason = key, self.labels[key], reason
        self.labels[row * self.stride + column] = mask
        self.labels[column * self.stride + row] = converse(mask)
        self.await_revision(min(row, column), max(row, column), mask)
        return True

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def restrict(self, key: cython.int, mask: cython.int, reason: cython.int) -> cython.bint:
        return self.narrow(key // self.stride, key % self.stride, mask, reason)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(-1)
    def await_revision(self, low: cython.int, high: cython.int, label: cython.int) -> Fallible:
        self.waiting[low * self.stride + high] = True
        self.queue.push(low << 15 | high, label)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(-1)
    def revise_row(self, row: cython.int, via: cython.int, width: cython.int) -> cython.bint:
        """Narrow each label of `row` by the path through `via`."""
        first = self.label(row, via)
        source = cython.address(self.labels[via * self.stride])
        target = cython.address(self.labels[row * self.stride])
        count: cython.int = 0
        if self.vector_bits:
            count = narrow_lanes(self.vector_bits, first, source, target, width, self.found.data())
        else:
            for column in range(min(width, self.size)):
                if source[column] < ALL and target[column] & ALL & ~compose(first, source[column]):
                    self.found[count] = column
                    count += 1
        for index in range(count):
            column = self.found[index]
            if not self.narrow(
                row, column, compose(first, source[column]), 2 * via + (row > column)
            ):
                return False
        return True

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def propagate(self) -> cython.bint:
        return self.revise_pairs(PAIRS_AT_A_TIME)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def is_at_rest(self) -> cython.bint:
        return not self.queue.occupied

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def revise_pairs(self, count: cython.longlong) -> cython.bint:
        """Revise the triangles of so many waiting pairs."""
        while self.queue.occupied and count:
            pair = self.queue.pop()
            low, high = pair >> 15, pair & 0x7FFF
            if not self.waiting[low * self.stride + high]:
                continue
            self.waiting[low * self.stride + high] = False
            count -= 1
            width: cython.int = self.stride
            if not self.reach.empty():
                width = self.reach[low * self.stride + high]
            self.triangles_revised += min(width, self.size)
            if not (self.revise_row(low, high, width) and self.revise_row(high, low, width)):
                return False
            self.spend(width + 32)
        return True

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def undo(self, trail_length: cython.size_t) -> Fallible:
        while self.queue.occupied:
            pair = self.queue.pop()
            self.waiting[(pair >> 15) * self.stride + (pair & 0x7FFF)] = False
        while self.trail.size() > trail_length:
            step = self.trail.back()
            self.trail.pop_back()
            self.labels[step.key] = step.old
            mirror = step.key % self.stride * self.stride + step.key // self.stride
            self.labels[mirror] = converse(step.old)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def explain(self, step: Step, lost: cython.int) -> cython.int:
        row, column, via = step.key // self.stride, step.key % self.stride, step.reason >> 1
        if step.reason & 1:
            row, column, lost = column, row, converse(lost)
        first = widest_first_leg(self.label(via, column), lost)
        second = widest_first_leg(converse(first), converse(lost))
        self.causes[0] = self.literal(row, via, ALL ^ first)
        self.causes[1] = self.literal(column, via, ALL ^ second)
        return self.literal(row, column, compose(first, converse(second))).mask
