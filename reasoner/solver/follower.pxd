cdef class Follower:
    cdef public dict added
    cdef public list removed
    cdef public bint is_intact

    cpdef discard(self, item)
    cpdef catch_up(self)
    cpdef add(self, item)
    cpdef drop(self, item)
