cimport cython


@cython.final
cdef class IdTable:
    cdef dict _pages
    cdef list _newest
    cdef long long _newest_number
    cdef Py_ssize_t size

    cdef list _page(self, long long id)
    cpdef get(self, long long id)
    cpdef put(self, long long id, item)
    cpdef pop(self, long long id)
    cpdef IdTable copy(self)
    cpdef list values(self)


cdef struct Entry:
    long long id
    int next


cdef struct Chain:
    int first
    int length
    int withdrawn


@cython.final
cdef class Incidence:
    cdef Entry* _entries
    cdef Chain* _chains
    cdef Py_ssize_t _used, _capacity, _vertices
    cdef int _spare

    cdef int _push(self, Py_ssize_t vertex, long long id) except -1
    cdef void _pop(self, Py_ssize_t vertex) noexcept
    cpdef add(self, Py_ssize_t vertex, long long id)
    cpdef drop(self, Py_ssize_t vertex, long long id)
    cpdef list ids(self, Py_ssize_t vertex)
    cpdef Py_ssize_t degree(self, Py_ssize_t vertex)
    cpdef Incidence copy(self)


cpdef bint is_acyclic(part) noexcept
cpdef exempt(owner)
