cimport cython


@cython.final
cdef class Variable:
    cdef readonly object name, part, index, serial
    cdef readonly bint is_point


@cython.final
cdef class Constraint:
    cdef public object id
    cdef readonly Variable first, second
    cdef readonly object mask
    cdef readonly tuple differences
    cdef readonly int grade

    cpdef tuple slot_clauses(self)


cpdef bint has_holes(tuple allowed)
@cython.locals(variable=Variable, part=Py_ssize_t)
cpdef node_of(tuple term)
