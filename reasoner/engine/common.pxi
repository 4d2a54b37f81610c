cdef extern from "array.h":
    cdef cppclass Array[T]:
        T& operator[](size_t)
        size_t size()
        T* data()
        void resize(size_t) except +
        void resize(size_t, T) except +
        void push_back(T) except +

# The result of a function that has none, but can raise. Unlike `void`, it needs no GIL to check.
ctypedef int Fallible

cdef require(bint holds, str invariant):
    if not holds:
        raise AssertionError(f"broken invariant: {invariant}")
