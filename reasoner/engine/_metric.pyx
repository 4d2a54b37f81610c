# One compilation unit, so that the modules below inline each other's methods.
# records.pyi describes these declarations to the type checker.

include "array.pxi"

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

cdef extern from "Python.h":
    bint PyObject_GC_IsTracked(object)
    void PyObject_GC_UnTrack(void*)

cdef inline void untrack(object owner) noexcept:
    PyObject_GC_UnTrack(<void*>owner)

cdef struct Bound:
    Time gap
    long long fact
    int ends[2]
    int next[2]
    int previous[2]
    int sibling
    int owner
    char role
    bint suspect

include "collector.py"
include "bounds.py"
include "fact_index.py"
include "sweep.py"
include "reorder.py"
include "endpoint_graph.py"
include "endpoint_search.py"
