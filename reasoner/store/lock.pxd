cimport cython


@cython.final
cdef class Lock:
    cdef unsigned long _owner
    cdef Py_ssize_t _depth
    cdef list _waiting

    cpdef acquire(self)
    cpdef release(self)
    cdef _hand_over(self)
    cdef _wait(self, unsigned long thread)
