cimport cython

from reasoner.containers cimport exempt

cdef bytearray _classes
cdef dict _clauses


cdef class Variable:
    cdef readonly object name, part
    cdef readonly long long serial
    cdef readonly int index
    cdef readonly bint is_point


cdef class Constraint:
    cdef readonly object id
    cdef readonly Variable first, second
    cdef readonly tuple differences
    cdef readonly int mask
    cdef public int class_

    cpdef tuple variables(self)
    cpdef tuple slot_clauses(self)


cpdef bint has_holes(tuple allowed)
@cython.locals(variable=Variable, part=Py_ssize_t)
cpdef node_of(tuple term)
@cython.locals(variable=Variable, nodes=list)
cpdef list ends_of_all(list variables)
@cython.locals(variable=Variable, slots="long long[::1]", place=Py_ssize_t)
cpdef serials_and_kinds(list variables)
