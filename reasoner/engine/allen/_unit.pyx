# One compilation unit, so that the modules below inline each other's methods.
# records.pyi describes these declarations to the type checker.

include "../common.pxi"

cdef extern from "lanes.h" nogil:
    int widest_lanes()
    bint has_bounds_checks()
    int count_bits(unsigned long long)
    int lowest_bit(unsigned long long)
    void fill_lane_tables(int, const unsigned short*)
    int narrow_lanes(int, int, const unsigned short*, const unsigned short*, int, int*)

cdef struct Link:
    int vertex
    int arc

cdef struct Corner:
    int vertex
    int from_tail
    int from_head

cdef packed struct Removal:
    int via
    int next
    unsigned short bits
    unsigned short first_leg
    unsigned short second_leg

cdef struct Assertion:
    long long fact
    int next
    int mask

cdef struct Cell:
    int row
    int column
    int mask

cdef struct Step:
    short row
    short column
    int old
    int reason

cdef struct Watcher:
    int nogood
    int mask

include "tuning.py"
include "tables.py"
include "buckets.py"
include "graph.py"
include "elimination.py"
include "labels.py"
include "retraction.py"
include "region.py"
include "invariants.py"
include "chordal.py"
include "dense.py"
include "orderings.py"
include "closure.py"
include "nogoods.py"
include "learning.py"
include "placement.py"
include "search.py"
include "minimal.py"
