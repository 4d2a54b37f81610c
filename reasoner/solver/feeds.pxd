cimport cython

from reasoner.model.constraint cimport Constraint, Variable, has_holes

cdef int COMPOUND, METRIC_COMPOUND


cdef class Feed:
    cdef public dict added
    cdef public list removed

    cpdef note(self, item, bint came)
    @cython.locals(dropped=Py_ssize_t, added=Py_ssize_t)
    cpdef catch_up(self)
    cpdef add(self, item)
    cpdef drop(self, item)


cdef class ChordalFeed(Feed):
    cdef readonly object engine
    cdef public set self_contradictions
    cdef public long long facts_added

    @cython.locals(constraint=Constraint)
    cpdef add(self, item)
    @cython.locals(constraint=Constraint)
    cpdef drop(self, item)
    cpdef bint triangulate(self, edge_limit, width_limit)
    cpdef bint propagate(self)


cdef class EndpointFeed(Feed):
    cdef readonly object engine
    cdef public object scale, watcher
    cdef object _search, _reads, _finder
    cdef public dict _denominators, _users
    cdef public bint _has_lost_one

    @cython.locals(variable=Variable)
    cpdef add(self, item)
    @cython.locals(constraint=Constraint)
    cpdef drop(self, item)
    cdef _add_constraint(self, Constraint constraint)
    @cython.locals(first=tuple, last=tuple)
    cdef _add_difference(self, id, earlier, later, tuple allowed)
    cdef _drop_id(self, id)
    cdef _scaled_for(self, id, value)
    cpdef reads(self)
    cpdef tuple window(self, node, side)
    cpdef exact(self, whole)
    cpdef bint is_too_fine(self)
    cpdef solve(self, patience, steps=*)
