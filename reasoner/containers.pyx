"""Containers for the millions of facts of a base: small, quick to copy, and with no long pause."""

cimport cython
from libc.stdlib cimport free, realloc
from libc.string cimport memcpy, memset

cdef extern from "Python.h":
    bint PyObject_GC_IsTracked(object)
    void PyObject_GC_Track(void*)
    void PyObject_GC_UnTrack(void*)

cdef enum:
    PAGE_BITS = 5
    PAGE = 1 << PAGE_BITS


@cython.final
cdef class IdTable:
    """Items by ids that mostly count up, in pages. A dictionary would be five times the size.

    A page is a list of items or None, followed by the number of its items. The collector ignores it
    until it gets an item that could be part of a cycle.
    """

    def __cinit__(self):
        self._pages, self._newest = {}, None

    def __len__(self):
        return self.size

    def __contains__(self, id):
        return self.get(id) is not None

    def __getitem__(self, id):
        item = self.get(id)
        if item is None:
            raise KeyError(id)
        return item

    cdef list _page(self, long long id):
        if self._newest is not None and id >> PAGE_BITS == self._newest_number:
            return self._newest
        return self._pages.get(id >> PAGE_BITS)

    cpdef get(self, long long id):
        cdef list page = self._page(id)
        return None if page is None else page[id & (PAGE - 1)]

    cpdef put(self, long long id, item):
        cdef list page = self._page(id)
        if page is None:
            if self._newest is not None and self._newest[PAGE] == 0:
                del self._pages[self._newest_number]
            page = [None] * (PAGE + 1)
            page[PAGE] = 0
            exempt(page)
            self._newest, self._newest_number = page, id >> PAGE_BITS
            self._pages[id >> PAGE_BITS] = page
        if not is_acyclic(item) and is_acyclic(page):
            PyObject_GC_Track(<void*>page)
        page[id & (PAGE - 1)] = item
        page[PAGE] += 1
        self.size += 1

    cpdef pop(self, long long id):
        cdef list page = self._page(id)
        page[id & (PAGE - 1)] = None
        page[PAGE] -= 1
        self.size -= 1
        if page is not self._newest and page[PAGE] == 0:  # the newest is about to be used again
            del self._pages[id >> PAGE_BITS]

    cpdef IdTable copy(self):
        cdef IdTable twin = IdTable()
        cdef list page
        for number, page in self._pages.items():
            if page[PAGE]:
                twin._pages[number] = copied = page[:]
                if is_acyclic(page):
                    exempt(copied)
        twin.size = self.size
        return twin

    cpdef list values(self):
        cdef list page, items = []
        for number in sorted(self._pages):
            page = self._pages[number]
            for slot in range(PAGE):
                if page[slot] is not None:
                    items.append(page[slot])
        return items


cdef void* _resized(void* block, size_t size) except NULL:
    block = realloc(block, size + 1)  # which remaps a large block, where a vector would copy it
    if block == NULL:
        raise MemoryError
    return block


@cython.final
cdef class Incidence:
    """The positive ids that meet at each vertex. Adding and dropping cost the same at a hub.

    A vertex has a chain of entries, newest first. Dropping an older id adds its negative, and a
    chain is swept once a third of it is such. Entry 0 is the end of every chain.
    """

    def __cinit__(self):
        self._used = 1

    def __dealloc__(self):
        free(self._entries)
        free(self._chains)

    cdef int _push(self, Py_ssize_t vertex, long long id) except -1:
        cdef Py_ssize_t more
        cdef int entry = self._spare
        if vertex >= self._vertices:
            more = min(vertex, 1 << 16) + 8
            self._chains = <Chain*>_resized(self._chains, (vertex + more) * sizeof(Chain))
            memset(self._chains + self._vertices, 0, (vertex + more - self._vertices) * sizeof(Chain))
            self._vertices = vertex + more
        if entry:
            self._spare = self._entries[entry].next
        else:
            if self._used >= self._capacity:
                self._entries = <Entry*>_resized(self._entries, (2 * self._used + 16) * sizeof(Entry))
                self._capacity = 2 * self._used + 16
            entry = self._used
            self._used += 1
        self._entries[entry] = Entry(id, self._chains[vertex].first)
        self._chains[vertex].first = entry
        self._chains[vertex].length += 1
        return 0

    cdef void _pop(self, Py_ssize_t vertex) noexcept:
        cdef int entry = self._chains[vertex].first
        self._chains[vertex].first = self._entries[entry].next
        self._chains[vertex].length -= 1
        self._entries[entry].next, self._spare = self._spare, entry

    cpdef add(self, Py_ssize_t vertex, long long id):
        self._push(vertex, id)

    cpdef drop(self, Py_ssize_t vertex, long long id):
        if self._entries[self._chains[vertex].first].id == id:
            self._pop(vertex)
            return
        self._push(vertex, -id)
        self._chains[vertex].withdrawn += 1
        if 3 * self._chains[vertex].withdrawn > self._chains[vertex].length:
            held = self.ids(vertex)
            while self._chains[vertex].first:
                self._pop(vertex)
            self._chains[vertex].withdrawn = 0
            for id in held:
                self._push(vertex, id)

    cpdef list ids(self, Py_ssize_t vertex):
        cdef dict is_held = {}  # by the newest entry of each id
        cdef int entry = self._chains[vertex].first if vertex < self._vertices else 0
        cdef long long id
        while entry:
            id = self._entries[entry].id
            is_held.setdefault(-id if id < 0 else id, id > 0)
            entry = self._entries[entry].next
        return sorted([key for key, held in is_held.items() if held])

    cpdef Py_ssize_t degree(self, Py_ssize_t vertex):
        if vertex >= self._vertices:
            return 0
        return self._chains[vertex].length - 2 * self._chains[vertex].withdrawn

    cpdef Incidence copy(self):
        cdef Incidence twin = Incidence()
        if self._capacity:
            twin._entries = <Entry*>_resized(NULL, self._capacity * sizeof(Entry))
            twin._chains = <Chain*>_resized(NULL, self._vertices * sizeof(Chain))
            memcpy(twin._entries, self._entries, self._used * sizeof(Entry))
            memcpy(twin._chains, self._chains, self._vertices * sizeof(Chain))
            twin._used, twin._capacity, twin._vertices = self._used, self._capacity, self._vertices
            twin._spare = self._spare
        return twin


cpdef bint is_acyclic(part) noexcept:
    """Whether the cycle collector ignores the object, which then cannot be part of a cycle."""
    return not PyObject_GC_IsTracked(part)


cpdef exempt(owner):
    """Have the collector ignore an immutable object that cannot be part of a cycle.

    CPython does the same for tuples. A full collection of a large base would take seconds.
    """
    if PyObject_GC_IsTracked(owner):
        PyObject_GC_UnTrack(<void*>owner)
