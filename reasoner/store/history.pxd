cimport cython

from reasoner.store.record cimport Record


@cython.final
cdef class History:
    cdef Record _record
    cdef public list marks
    cdef public Py_ssize_t floor
    cdef public object journal
    cdef public bint defers_writes
    cdef list _unwritten

    cpdef push(self)
    cpdef close(self, bint keep)
    cpdef commit(self)
