# One compilation unit, so that the modules below inline each other's methods.
# records.pyi describes these declarations to the type checker.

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

cdef struct Edge:
    Time gap
    long long fact
    int ends[2]
    int next[2]
    int previous[2]
    int sibling
    int owner
    char role
    bint suspect

include "tuning.py"
include "bounds.py"
include "fact_index.py"
include "sweep.py"
include "reorder.py"
include "invariants.py"
include "graph.py"
include "local_search.py"
