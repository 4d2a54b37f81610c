"""What the labels of a matrix say of the order of endpoints, closed under transitivity."""

import cython
from cython.cimports.libcpp.vector import vector

from reasoner.algebra import endpoints

if not cython.compiled:
    from reasoner.engine.allen.dense import ABSENT, DenseNetwork
    from reasoner.engine.allen.records import lowest_bit
    from reasoner.engine.allen.tables import ALL, NONE, converse
    from reasoner.engine.common import Fallible

# An endpoint has two bits for each other one: it is not later, and it is earlier. So the two
# endpoints of an interval have a byte for another interval, the low half being that of the start.
NOT_LATER = cython.declare(cython.ulonglong, 0x5555555555555555)
byte_of_label = cython.declare(vector[cython.uchar])
label_of_byte = cython.declare(vector[cython.ushort])  # the loosest


@cython.cfunc
def fill_bytes() -> cython.void:
    byte_of_label.assign(ABSENT + 1, 0)
    label_of_byte.assign(256, ALL)
    for bit in range(8):
        holds: cython.int = endpoints.atom_mask((bit >> 2, 2 + (bit >> 1 & 1), bit & 1 == 1))
        for label in range(ALL + 1):
            byte_of_label[label] |= (label & ~holds == 0) << bit
        for byte in range(256):
            if byte >> bit & 1:
                label_of_byte[byte] &= holds
    byte_of_label[ABSENT] = 0b0100_1101  # on the diagonal: a start is earlier than its end


fill_bytes()


@cython.final
@cython.cclass
class Orderings:
    """A row of bits for each endpoint. Interval `i` has endpoints `2i` and `2i + 1`."""

    network: DenseNetwork
    width: cython.int  # of a row, in words
    words: vector[cython.ulonglong]
    # Tarjan's search for the groups of endpoints that must coincide
    unseen: vector[cython.ulonglong]
    ungrouped: vector[cython.ulonglong]  # seen, and in `stack`
    stack: vector[cython.int]
    lowest: vector[cython.int]  # the lowest place in `stack` that an endpoint reaches
    closed: vector[cython.int]  # each comes after all that it is earlier than

    def __init__(self, network: DenseNetwork) -> None:
        self.network, self.width = network, network.stride // 16

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def derive(self) -> cython.bint:
        """Read the labels and close the rows. False if an endpoint is earlier than itself."""
        self.read_labels()
        self.unseen.assign(self.width, NOT_LATER)
        self.ungrouped.assign(self.width, 0)
        self.lowest.resize(2 * self.network.size)
        self.closed.clear()
        path: vector[cython.int] = vector[cython.int]()
        for root in range(2 * self.network.size):
            if bits_at(self.unseen.data(), root):
                path.push_back(self.enter(root))
            while not path.empty():
                later = self.next_unseen(path.back())
                if later != NONE:
                    path.push_back(self.enter(later))
                elif self.leave(path.back()):
                    path.pop_back()
                else:
                    return False
        return True

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def label(self, row: cython.int, column: cython.int) -> cython.int:
        """The convex relation that the orderings leave of a pair."""
        return self.one_way(row, column) & converse(self.one_way(column, row))

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def one_way(self, row: cython.int, column: cython.int) -> cython.int:
        index: cython.int = 2 * row * self.width + (column >> 4)
        shift: cython.int = 4 * (column & 15)
        of_start: cython.int = self.words[index] >> shift & 15
        of_end: cython.int = self.words[index + self.width] >> shift & 15
        return label_of_byte[of_start | of_end << 4]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def read_labels(self) -> Fallible:
        self.words.resize(2 * self.network.size * self.width)
        for row in range(self.network.size):
            self.network.spend(4 * self.network.stride)
            for word in range(self.width):
                of_start: cython.ulonglong = 0
                of_end: cython.ulonglong = 0
                for column in range(16 * word + 15, 16 * word - 1, -1):
                    byte = byte_of_label[self.network.label(row, column)]
                    if column >= self.network.size:
                        byte = 0
                    of_start, of_end = of_start << 4 | byte & 15, of_end << 4 | byte >> 4
                self.words[2 * row * self.width + word] = of_start
                self.words[(2 * row + 1) * self.width + word] = of_end

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def enter(self, endpoint: cython.int) -> cython.int:
        flip(self.unseen.data(), endpoint)
        flip(self.ungrouped.data(), endpoint)
        self.lowest[endpoint] = self.stack.size()
        self.stack.push_back(endpoint)
        return endpoint

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def next_unseen(self, endpoint: cython.int) -> cython.int:
        for word in range(self.width):
            found = self.words[endpoint * self.width + word] & self.unseen[word]
            if found:
                return 32 * word + lowest_bit(found) // 2
        return NONE

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def leave(self, endpoint: cython.int) -> cython.bint:
        for word in range(self.width):
            found = self.words[endpoint * self.width + word] & self.ungrouped[word]
            while found:
                other: cython.int = 32 * word + lowest_bit(found) // 2
                self.lowest[endpoint] = min(self.lowest[endpoint], self.lowest[other])
                found &= found - 1
        first = self.lowest[endpoint]
        return self.stack[first] != endpoint or self.close_group(first)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def close_group(self, first: cython.int) -> cython.bint:
        """Close the rows of the stack's endpoints from `first` on. All later ones are closed."""
        direct: vector[cython.ulonglong] = vector[cython.ulonglong](self.width)
        reached: vector[cython.ulonglong] = vector[cython.ulonglong](self.width)
        for place in range(first, self.stack.size()):
            for word in range(self.width):
                direct[word] |= self.words[self.stack[place] * self.width + word]
        # Nearest first, so that most successors are already reached through another.
        count: cython.int = self.closed.size()
        for index in range(count - 1, -1, -1):
            later = self.closed[index]
            new = bits_at(direct.data(), later) & ~bits_at(reached.data(), later)
            if new:
                strict: cython.ulonglong = NOT_LATER if new & 2 else 0
                beyond = cython.address(self.words[later * self.width])
                for word in range(self.width):
                    reached[word] |= beyond[word] | (beyond[word] & strict) << 1
                self.network.spend(4 * self.width)
        for place in range(first, self.stack.size()):
            member = self.stack[place]
            if bits_at(direct.data(), member) & 2:
                return False
            for word in range(self.width):
                self.words[member * self.width + word] = reached[word] | direct[word]
            flip(self.ungrouped.data(), member)
            self.closed.push_back(member)
        self.stack.resize(first)
        self.network.spend(4 * count)
        return True


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def bits_at(row: cython.pointer[cython.ulonglong], endpoint: cython.int) -> cython.int:
    return row[endpoint >> 5] >> 2 * (endpoint & 31) & 3


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def flip(row: cython.pointer[cython.ulonglong], endpoint: cython.int) -> cython.void:
    row[endpoint >> 5] ^= cython.cast(cython.ulonglong, 1) << 2 * (endpoint & 31)
