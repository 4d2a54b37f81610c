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

cdef struct Edge:
    int first
    int second
    int mask

# The claim that the label at `key` lies within `mask`
cdef struct Literal:
    int key
    int mask

cdef struct Step:
    int key
    int old
    int reason

cdef struct Level:
    size_t steps  # the length of the trail before the level
    size_t late  # how many late implications were in force
    bint has_decision

# What a nogood implies, where that is applied above the level from which it holds
cdef struct LateImplication:
    int key
    int mask
    int reason
    int level  # the lowest at which it holds

cdef struct Entry:
    int key
    int given
    double activity
    int layer
    int place  # in the heap, or NONE

cdef struct Retired:
    int entry
    int level

cdef struct Arc:
    int head
    int key  # of the edge that it stands for, or NONE within an interval
    unsigned char atom
    unsigned char is_strict

cdef struct HubBits:
    unsigned long long weakly  # a bit for each hub endpoint that is no later than the view
    unsigned long long strictly  # a bit for each hub endpoint that is earlier

cdef struct Visit:
    Arc arc
    int previous
    bint is_strict_enough

cdef struct Checkpoint:
    size_t steps
    size_t arcs
    size_t changes

cdef struct Watcher:
    int nogood
    int mask
    Literal other  # of the same nogood; if that cannot hold, there is nothing to look at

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
include "network.py"
include "dense.py"
include "orderings.py"
include "closure.py"
include "precedences.py"
include "reachability.py"
include "sparse.py"
include "nogoods.py"
include "analysis.py"
include "placement.py"
include "clauses.py"
include "branching.py"
include "search.py"
include "searches.py"
include "minimal.py"
