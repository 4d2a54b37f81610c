"""A set of variables that costs nothing until someone wants it kept."""

import cython
from cython.cimports.libcpp.vector import vector


@cython.final
@cython.cclass
class VariableSet:
    is_kept: cython.bint
    has_all: cython.bint
    members: vector[cython.int]
    is_member: vector[cython.uchar]

    @cython.cfunc
    @cython.inline
    def add_owner(self, node: cython.int) -> cython.void:
        if not self.is_kept:
            return
        variable: cython.size_t = node >> 1
        if variable >= self.is_member.size():
            self.is_member.resize(2 * variable + 1)
        if not self.is_member[variable]:
            self.is_member[variable] = True
            self.members.push_back(variable)

    @cython.cfunc
    def clear(self) -> cython.void:
        for variable in self.members:
            self.is_member[variable] = False
        self.members.clear()
        self.has_all = False

    @cython.cfunc
    def take(self) -> set[int] | None:
        """Empty the set, and return what it held: None for all."""
        taken = None if self.has_all else {variable for variable in self.members}  # noqa: C416
        self.clear()
        return taken
