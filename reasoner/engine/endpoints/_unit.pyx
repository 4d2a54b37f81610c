# One compilation unit, so that the modules below inline each other's methods.
# records.pyi describes these declarations to the type checker.

from libcpp.vector cimport vector

include "../common.pxi"

cdef extern from "exact_time.h":
    cdef cppclass Time:
        long long tiny
        Time operator+(const Time&)
        Time operator-(const Time&)
        Time operator-()
        bint operator<(const Time&)
        bint negative()
        object whole()

    Time make_time(object, long long)
    Time tiny_time(long long)

cdef extern from "span_index.h":
    cdef cppclass SpanIndex:
        void clear()
        void remove(int)
        void put(int, bint, Time, bint, Time) except +
        void find(bint, Time, bint, Time, vector[int]&) except +

cdef struct Event:
    int ends[2]
    int bound
    bint came

cdef struct Overwritten:
    Time gap
    int node
    int parent

cdef struct Edge:
    Time gap
    long long fact
    int ends[2]
    int next[2]
    int previous[2]
    int sibling
    int owner
    char role
    char suspect

include "tuning.py"
include "variable_set.py"
include "bounds.py"
include "fact_index.py"
include "sweep.py"
include "reorder.py"
include "invariants.py"
include "graph.py"
include "local_search.py"
include "greedy_schedule.py"
include "worst_cycle.py"
include "tree.py"
include "levels.py"
include "paths.py"
include "four_point.py"
include "reads.py"
include "finder.py"
