cdef extern from "array.h":
    cdef cppclass Array[T]:
        T& operator[](size_t)
        size_t size()
        T* data()
        void resize(size_t) except +
        void resize(size_t, T) except +
        void push_back(T) except +
