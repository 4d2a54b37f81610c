cimport cython


@cython.final
cdef class Method:
    cdef readonly object name, run, applies
    cdef readonly bint is_optional
    cdef public bint is_on


@cython.final
cdef class Task:
    cdef public list methods


cdef call(function, tuple arguments)
