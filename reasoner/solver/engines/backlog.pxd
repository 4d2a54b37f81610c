cimport cython


cdef class Backlog:
    cdef public dict added
    cdef public list removed

    cpdef note(self, item, bint came)
    @cython.locals(dropped=Py_ssize_t, added=Py_ssize_t)
    cpdef catch_up(self)
    cpdef add(self, item)
    cpdef drop(self, item)
