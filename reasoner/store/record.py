"""`Record`: the variables and facts now held. `reasoner.store.graph` shows it to NetworkX."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from heapq import merge
from itertools import compress, count, islice
from numbers import Integral
from operator import attrgetter, itemgetter
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from reasoner.algebra.values import Extended, Unit, read_value
from reasoner.algebra.work_calendar import WorkCalendar
from reasoner.algebra.working_time import working_unit
from reasoner.containers import IdTable, Incidence, exempt, is_acyclic
from reasoner.deadline import check_deadline
from reasoner.errors import InvalidInput, TooLarge, UnknownName, suggestion
from reasoner.facts import clocks
from reasoner.facts.fact import Fact
from reasoner.facts.kind import Kind
from reasoner.facts.names import Endpoint, fixed_term, kind_of, period_in
from reasoner.facts.periods import Period, clocks_of_period
from reasoner.facts.scope import Scope, as_term
from reasoner.facts.table import kind_named
from reasoner.facts.working import kinds_on, working_term
from reasoner.model.constraint import FIRST_INDEX, Constraint, Term, Variable
from reasoner.solver.solver import Solver
from reasoner.store.descriptions import Description, Value, updated
from reasoner.store.uninterruptible import uncollected

if TYPE_CHECKING:
    from reasoner.store.column_block import ColumnBlock

_FIRST = itemgetter(0)
_PIECE = 2048  # rows that are materialised between two looks at the clock


class BlockRows(NamedTuple):
    """The rows of a block that are in columns, as they come or go together."""

    block: ColumnBlock
    in_columns: bytearray


Item: TypeAlias = Fact | Variable | Description | BlockRows | WorkCalendar
# Variables that came, went or were described. `None` among them stands for all.
Listener: TypeAlias = dict[Variable | None, None]
Change: TypeAlias = tuple[Item, bool]  # True if it came, False if it went


class Record(Scope):
    """Every change passes through `enter` or `leave`, which tell the solver and the log.

    Each of the two happens whole or not at all. They are compiled, so an interrupt can only come
    where they run Python code, such as a name's `__hash__`, and they do that first.

    Rows of a `ColumnBlock` are held too, but are in none of the dictionaries and unknown to the
    solver until they are *materialised*, as `find` does. That changes no answer, and is not logged.

    With a `tolerance`, a new fact is *withheld* from the solver until `settle` admits it. The facts
    that are then still withheld are the suspended ones.
    """

    def __init__(self, solver: Solver) -> None:
        self.solver = solver
        self.variables: dict[Hashable, Variable] = {}
        self.facts: IdTable[Fact] = IdTable()
        self.named: dict[Hashable, Fact] = {}
        self.descriptions: dict[Variable, Description] = {}
        self.blocks: dict[ColumnBlock, bytearray] = {}  # 1 for each row not yet materialised
        self.rows_in_columns = self.facts_in_columns = 0
        self.listeners: list[Listener] = []
        self.property_index: object = None  # see `reasoner.store.property_index`
        self.tolerance: Any = None  # see `reasoner.store.tolerance`
        self.withheld: dict[int, Fact] = {}
        self.arrived: dict[int, Fact] = {}  # these two hold the changes since the last `settle`
        self.departed: dict[int, Fact] = {}
        self.log: list[Change] = []  # since the last commit
        self.next_id = 1
        self.fact_changes = 0  # how often a fact has come or gone, so that caches can tell
        self.clocks = clocks.ANY_CLOCK
        self.calendar: WorkCalendar | None = None
        self._working_kinds: dict[str, Kind] | None = None
        self._incidence = Incidence()  # the ids of the facts on each variable, by its index
        self._clock_counts = [0] * (clocks.ANY_CLOCK + 1)
        self._declared = 0
        self._free_indexes: dict[int, None] = {}

    def copy(self) -> Record:
        """An independent copy with an empty log."""
        twin = Record(self.solver.copy())
        twin.variables, twin.facts = self.variables.copy(), self.facts.copy()
        twin.named, twin.next_id, twin._declared = self.named.copy(), self.next_id, self._declared
        twin.calendar, twin._working_kinds = self.calendar, self._working_kinds
        twin.descriptions = self.descriptions.copy()
        twin.blocks = {block: in_columns[:] for block, in_columns in self.blocks.items()}
        twin.rows_in_columns, twin.facts_in_columns = self.rows_in_columns, self.facts_in_columns
        twin.clocks, twin._clock_counts = self.clocks, self._clock_counts[:]
        twin._incidence, twin._free_indexes = self._incidence.copy(), self._free_indexes.copy()
        if self.tolerance is not None:
            twin.withheld, twin.tolerance = self.withheld.copy(), self.tolerance.copy(twin)
            twin.arrived, twin.departed = self.arrived.copy(), self.departed.copy()
        return twin

    # Looking up

    @property
    def unit(self) -> Unit:
        """What absolute times are given as."""
        unit = clocks.PLAINEST[self.clocks]
        return unit if self.calendar is None else self._on_the_calendar(unit)

    def _on_the_calendar(self, unit: Unit) -> Unit:
        if self.calendar is None or unit is Unit.NUMBER:  # no fact has a length or a date yet
            return unit
        return working_unit(unit, self.calendar) or unit

    def _meant(self, term: Hashable) -> Hashable:
        return term if self.calendar is None else working_term(term, self.calendar)

    @property
    def has_numbers(self) -> bool:
        """Whether any fact in force speaks of amounts of time."""
        return self.solver.has_numbers

    @property
    def variable_count(self) -> int:
        """How many variables are held, in columns or not."""
        return len(self.variables) + self.rows_in_columns

    @property
    def fact_count(self) -> int:
        """How many facts are held, in columns or not."""
        return len(self.facts) + self.facts_in_columns

    def has_rows_in_columns(self) -> bool:
        """Whether any row is not materialised."""
        return self.rows_in_columns > 0

    def unit_with(self, *terms: Hashable) -> Unit:
        """What absolute times are given as in a query, whose periods may settle that."""
        admitted = self.clocks
        for term in terms:
            period = period_in(self._meant(term)) if isinstance(term, (Endpoint, Period)) else None
            if period is not None:
                admitted = clocks.shared(admitted, clocks_of_period(period))
        return self._on_the_calendar(clocks.plainest(admitted))

    def ordered_variables(self) -> list[Variable]:
        """The variables in order of declaration. It materialises every row."""
        self.materialise_all()
        return sorted(self.variables.values(), key=attrgetter("serial"))

    def oldest_facts(self, limit: int | None = None) -> list[Fact]:
        """The facts, oldest first: all, or so many. It materialises the rows that may have them."""
        if limit is None:
            self.materialise_all()
            return self.facts.values()
        for block, in_columns in self.blocks.items():
            self.materialise(block, list(islice(compress(count(), in_columns), limit)))
        return self.facts.values()[:limit]

    def declarations(self) -> Iterator[tuple[int, Hashable, bool]]:
        """The serial and the name of each variable now held, in order, and if it is a point."""
        held = sorted([(v.serial, v.name, v.is_point) for v in self.variables.values()], key=_FIRST)
        rows = [block.declarations(in_columns[:]) for block, in_columns in self.blocks.items()]
        return merge(held, *rows, key=_FIRST)

    def names(self) -> Iterator[Hashable]:
        """The names of all variables. It materialises nothing."""
        return map(itemgetter(1), self.declarations()) if self.blocks else iter(self.variables)

    def variable(self, name: Hashable) -> Variable:
        """The variable of that name."""
        variable = self.find(name)
        if variable is None:
            raise UnknownName(f"no variable is named {name!r}{suggestion(name, self.names())}")
        return variable

    def find(self, name: Hashable) -> Variable | None:
        """The variable of that name, if there is one."""
        try:
            variable = self.variables.get(name)
        except TypeError:
            raise _unhashable(name) from None
        if variable is None and self.rows_in_columns:
            place = self.row_named(name)
            if place is not None:
                return self.materialise(place[0], [place[1]])[0]
        return variable

    def row_named(self, name: Hashable) -> tuple[ColumnBlock, int] | None:
        """The block and the row with that name, if it is still in columns."""
        if self.rows_in_columns:
            _check_hashable(name)
            for block, in_columns in self.blocks.items():
                row = block.row_named(name)
                if row is not None and in_columns[row]:
                    return block, row
        return None

    def holds(self, variable: Variable) -> bool:
        """Whether a variable has not been removed."""
        return self.variables.get(variable.name) is variable

    def term(self, name: Hashable) -> Term:
        """The variable, period or endpoint that a query names."""
        if not _is_plain(name):
            if _is_fixed(name):
                self.unit_with(name)  # refuses dates beside plain numbers
                return fixed_term(self._meant(name))
            if isinstance(name, Endpoint):
                return as_term(name, self.variable(name.interval))
        variable = self.variable(name)
        return variable, variable.part

    def fact(self, fact: Fact | Hashable) -> Fact:
        """The held fact with that name or, failing that, with that id."""
        if isinstance(fact, Fact):
            found = self.facts.get(fact.id)
            if found is fact:
                return fact
            found = self.fact_with_id(fact.id)
            if found is None or found != fact:
                raise UnknownName(f"this base does not hold the fact `{fact}`")
            return found
        _check_hashable(fact)
        found = self.named.get(fact)
        is_id = isinstance(fact, Integral) and not isinstance(fact, bool)
        if found is None and is_id and 0 < int(fact) < self.next_id:  # type: ignore[call-overload]
            found = self.fact_with_id(int(fact))  # type: ignore[call-overload]
        if found is None:
            raise UnknownName(f"no fact is named {fact!r}{suggestion(fact, self.named)}")
        return found

    def fact_with_id(self, id: int) -> Fact | None:
        """The fact with that id, if it is held."""
        if self.rows_in_columns and id not in self.facts:
            for block, in_columns in self.blocks.items():
                row = block.row_with_fact(id)
                if row is not None and in_columns[row]:
                    self.materialise(block, [row])
        return self.facts.get(id)

    def facts_on(self, variable: Variable) -> list[Fact]:
        """The facts that mention a variable, oldest first."""
        return [self.facts.get(id) for id in self._incidence.ids(variable.index)]  # type: ignore[misc]

    def degree(self, variable: Variable) -> int:
        """How many facts mention a variable."""
        return self._incidence.degree(variable.index)

    def properties(self, variable: Variable) -> dict[str, Value]:
        """The properties of a variable, which must not be changed."""
        description = self.descriptions.get(variable)
        return {} if description is None else description.properties

    def values_of(self, key: str, variables: list[Variable]) -> list[Any]:
        """One property of each of some variables, or None where it is absent."""
        descriptions = map(self.descriptions.get, variables)
        return [None if found is None else found[1].get(key) for found in descriptions]

    # Asserting. A caller undoes what these have declared, if anything fails.

    def mention(self, name: Hashable, new_is_point: bool) -> Term:
        if not _is_plain(name):
            if _is_fixed(name):
                return fixed_term(name)
            if isinstance(name, Endpoint):
                whole = name.interval
                return as_term(name, self.find(whole) or self._declare(whole, False))
        variable = self.find(name)
        if variable is None:
            variable = self._declare(name, new_is_point)
        return variable, variable.part

    def declared(self, name: Hashable, is_point: bool) -> Variable:
        variable = self.find(name)
        if variable is None:
            return self._declare(name, is_point)
        if variable.is_point != is_point:
            wanted = "a point" if is_point else "an interval"
            raise InvalidInput(
                f"{name!r} is not {wanted}: it is already a known {kind_of(variable)}"
            )
        return variable

    def _declare(self, name: Hashable, is_point: bool) -> Variable:
        if not _is_plain(name) and (
            name is None or isinstance(name, (Endpoint, Period)) or name != name
        ):
            raise InvalidInput(f"{name!r} cannot be the name of a variable")
        free = self._free_indexes
        index = next(reversed(free)) if free else FIRST_INDEX + len(self.variables)
        self._declared += 1
        variable = Variable(name, is_point, index, self._declared)
        if is_acyclic(name):
            exempt(variable)
        self.enter(variable)
        return variable

    def state(
        self,
        kind: Kind,
        arguments: tuple[Any, ...],
        name: Hashable,
        source: str | None,
        weight: Any,
    ) -> Fact:
        """Make a fact of some arguments, and add it."""
        constraint: Constraint
        if self._working_kinds is not None:
            kind = self._working_kinds[kind.op]
        values, constraint, admitted = kind.read(self, *arguments)
        if name is not None:
            _check_hashable(name)
            if name in self.named:
                raise InvalidInput(f"a fact is already named {name!r}: `{self.named[name]}`")
        if source is not None and not isinstance(source, str):
            raise InvalidInput(f"a source is text, such as 'plan.txt:3', not {source!r}")
        if type(weight) is not int or weight != 1:
            weight = _weight(weight)
        fact = Fact(kind, values, constraint, admitted, name, source, weight)
        is_binary = type(constraint) is Constraint
        if (
            is_binary
            and is_acyclic(constraint.first)
            and is_acyclic(constraint.second)
            and is_acyclic(name)
        ):
            exempt(fact)
            exempt(values)
            exempt(constraint)
        self.enter(fact)
        self.next_id += 1
        return fact

    def set_calendar(self, calendar: WorkCalendar) -> None:
        """Give a base with no facts its calendar. Giving it the one that it has does nothing."""
        if calendar == self.calendar:
            return
        if self.calendar is not None:
            raise InvalidInput(
                f"a base has one calendar, and this one's is {str(self.calendar)[:200]!r}, "
                f"not {str(calendar)[:200]!r}"
            )
        if self.fact_count:
            raise InvalidInput(
                "the base has facts and no calendar; giving it one would change what they mean"
            )
        self.enter(calendar)

    def describe(self, name: Hashable, changes: Mapping[str, Any]) -> None:
        """Set and delete properties. A new name is declared as an interval."""
        variable = self.find(name) or self._declare(name, False)
        old = self.descriptions.get(variable)
        properties = updated(self.properties(variable), changes)
        if old is not None:
            self.leave(old)
        if properties:
            description = Description(variable, properties)
            if is_acyclic(variable) and is_acyclic(properties):
                exempt(description)
            self.enter(description)

    def remove(self, name: Hashable) -> None:
        """Drop a variable, with its facts and properties."""
        variable = self.variable(name)
        for fact in reversed(self.facts_on(variable)):
            self.leave(fact)
        if variable in self.descriptions:
            self.leave(self.descriptions[variable])
        self.leave(variable)

    def restore(
        self,
        id: int,
        op: str,
        arguments: dict[str, Any],
        name: Hashable,
        source: str | None,
        weight: Any,
    ) -> Fact:
        """Make a stored fact again under its old id. Facts come back in the order of their ids."""
        kind = kind_named(op)
        if len(arguments) != len(kind.names):
            raise InvalidInput(f"{op} takes {', '.join(kind.names)}")
        self.next_id = id
        return self.state(kind, tuple([arguments[key] for key in kind.names]), name, source, weight)

    def restore_variable(self, serial: int, name: Hashable, is_point: bool) -> None:
        """Declare a stored variable again, in its old place in the order of declaration."""
        declared, self._declared = self._declared, serial - 1
        try:
            self.declared(name, is_point)
        finally:
            self._declared = max(declared, serial)

    def skip_serials(self, up_to: int) -> None:
        """Give later variables serials from that one on."""
        self._declared = max(self._declared, up_to - 1)

    # Rows in columns

    def reserve(self, variables: int, facts: int) -> tuple[int, int]:
        """Set serials and ids aside for the rows of a block. The first of each."""
        firsts = self._declared + 1, self.next_id
        self._declared += variables
        self.next_id += facts
        return firsts

    def enter_block(self, block: ColumnBlock, in_columns: bytearray | None = None) -> None:
        """Add the rows of a block that has its serials and ids: all, or those marked with 1."""
        rows = BlockRows(block, bytearray(b"\1") * len(block) if in_columns is None else in_columns)
        self.skip_serials(int(block.serials[-1]) + 1)
        self.enter(rows)

    def remove_all(self) -> None:
        """Drop every variable and fact and the calendar, and materialise nothing for it."""
        for name in list(self.variables):
            self.remove(name)
        for block, in_columns in list(self.blocks.items()):
            self.leave(BlockRows(block, in_columns))
        if self.calendar is not None:
            self.leave(self.calendar)

    def materialise(self, block: ColumnBlock, rows: list[int]) -> list[Variable]:
        """Turn distinct rows that are still in columns into variables, facts and descriptions.

        A timeout or an interrupt leaves each row either in columns or materialised.
        """
        variables: list[Variable] = []
        for first in range(0, len(rows), _PIECE):
            if first:
                check_deadline()
            variables += uncollected(self._materialise_piece, block, rows[first : first + _PIECE])
        return variables

    def _materialise_piece(self, block: ColumnBlock, rows: list[int]) -> list[Variable]:
        # An undo may hand a free index back to its last owner, so these take new ones.
        indexes = count(FIRST_INDEX + len(self.variables) + len(self._free_indexes))
        in_columns, variables = self.blocks[block], []
        for row, item in zip(rows, block.items(rows, indexes), strict=True):
            variable, facts, description = item
            self._put(variable)  # hashing its name is the last Python code until the next row
            admitted = clocks.ANY_CLOCK
            for fact in facts:
                self._put_fact(fact, True)  # nothing else mentions it, so it is in force
                admitted &= fact._clocks
            if description is not None:
                self._put(description)
            in_columns[row] = 0
            self._release_clocks(admitted, 1)
            self._count_in_columns(-1, -len(facts))
            variables.append(variable)
        return variables

    def materialise_all(self) -> None:
        """Materialise every row, for a call that is about the whole base."""
        for block, in_columns in self.blocks.items():
            first = in_columns.find(1)
            while first >= 0:
                check_deadline()
                piece = range(first, min(first + _PIECE, len(in_columns)))
                self.materialise(block, [row for row in piece if in_columns[row]])
                first = in_columns.find(1, first)

    def _put_block(self, rows: BlockRows) -> None:
        block, in_columns = rows
        rows_by_clocks, facts = block.tally(in_columns)
        shared = self.clocks
        for admitted in rows_by_clocks:
            shared = clocks.shared(shared, admitted)
        self.clocks = shared
        for admitted, times in rows_by_clocks.items():
            self._clock_counts[admitted] += times
        self.blocks[block] = in_columns
        self._count_in_columns(sum(rows_by_clocks.values()), facts)
        self._tell_listeners(None)

    def _take_block(self, rows: BlockRows) -> None:
        """Those of its materialised rows that are still held go too. They are as they were made.

        If this is cut short, `undo` calls it again.
        """
        block, in_columns = rows
        rows_by_clocks, facts = block.tally(in_columns)
        if self.variables:
            for serial, name, _ in block.declarations(in_columns, 0):
                variable = self.variables.get(name)
                if variable is not None and variable.serial == serial:
                    for fact in self.facts_on(variable):
                        self._take_fact(fact)
                    if variable in self.descriptions:
                        self._take(self.descriptions[variable])
                    self._take(variable)
        del self.blocks[block]
        for admitted, times in rows_by_clocks.items():
            self._release_clocks(admitted, times)
        self._count_in_columns(-sum(rows_by_clocks.values()), -facts)
        self._tell_listeners(None)

    def _count_in_columns(self, rows: int, facts: int) -> None:
        self.rows_in_columns += rows
        self.facts_in_columns += facts
        self.solver.count_withheld_times(facts)

    # Facts in force

    def settle(self) -> None:
        """Have the solver hold just the facts in force. Every query begins with this."""
        if self.tolerance is not None:
            self.tolerance.settle()

    def suspended(self) -> list[Fact]:
        """The suspended facts, oldest first."""
        self.settle()
        return [self.withheld[id] for id in sorted(self.withheld)]

    def is_admitted(self, id: int) -> bool:
        """Whether the solver has a fact with that id."""
        return id in self.facts and id not in self.withheld

    def admit(self, fact: Fact) -> None:
        """Give a withheld fact to the solver."""
        del self.withheld[fact._constraint.id]
        self.solver.add(fact._constraint)

    def withhold(self, fact: Fact) -> None:
        """Take a fact from the solver, and keep it."""
        self.withheld[fact._constraint.id] = fact
        self.solver.drop(fact._constraint)

    def withhold_all(self) -> None:
        """Withhold every materialised fact, and start the engines afresh."""
        for fact in self.facts.values():
            if fact._constraint.id not in self.withheld:
                self.withhold(fact)
        self.solver.discard_engines()

    # Changing

    def enter(self, item: Item) -> None:
        """Add a fact, a variable or a description."""
        self._put(item)
        self.log.append((item, True))

    def leave(self, item: Item) -> None:
        """Remove a fact, a description, or a variable that neither mentions."""
        self._take(item)
        self.log.append((item, False))

    def undo(self, length: int) -> None:
        """Take back the changes that the log holds past that length. An interrupt waits for it."""
        interrupt, failed_at = None, -1
        while len(self.log) > length:
            item, came = self.log[-1]
            try:
                self._take(item) if came else self._put(item)
            except BaseException as error:
                if failed_at == len(self.log):
                    raise
                interrupt, failed_at = error, len(self.log)
            else:
                self.log.pop()
        if interrupt is not None:
            raise interrupt

    def _put(self, item: Item) -> None:
        if isinstance(item, Fact):
            self._put_fact(item, self.tolerance is None)
            return
        if isinstance(item, Description):
            variable = item.variable
            self.descriptions[variable] = item
        elif not isinstance(item, Variable):
            if isinstance(item, WorkCalendar):
                self._working_kinds, self.calendar = kinds_on(item), item
            else:
                self._put_block(item)
            return
        else:
            variable = item
            was_ignored = is_acyclic(self.variables)
            self.variables[variable.name] = variable
            if was_ignored and is_acyclic(variable):  # a collection would visit every one
                exempt(self.variables)
            self._free_indexes.pop(variable.index, None)
            self.solver.declare(variable)
        self._tell_listeners(variable)

    def _take(self, item: Item) -> None:
        if isinstance(item, Fact):
            self._take_fact(item)
            return
        if isinstance(item, Description):
            variable = item.variable
            del self.descriptions[variable]
        elif not isinstance(item, Variable):
            if isinstance(item, WorkCalendar):
                self._working_kinds = self.calendar = None
            else:
                self._take_block(item)
            return
        else:
            variable = item
            del self.variables[variable.name]
            self._free_indexes[variable.index] = None
            self.solver.forget(variable)
        self._tell_listeners(variable)

    def _tell_listeners(self, variable: Variable | None) -> None:
        for listener in self.listeners:
            listener[variable] = None
            if len(listener) > 2 * len(self.variables) + 1000:  # nobody has looked for long
                listener.clear()
                listener[None] = None

    def _put_fact(self, fact: Fact, is_admitted: bool) -> None:
        constraint = fact._constraint
        variables = constraint.variables()
        if not self.clocks & fact._clocks:
            clocks.shared(self.clocks, fact._clocks)  # says why not
        if fact._name is not None:
            self.named[fact._name] = fact
        self.clocks &= fact._clocks
        self._clock_counts[fact._clocks] += 1
        self.facts.put(constraint.id, fact)
        self.fact_changes += 1
        for variable in variables:
            self._incidence.add(variable.index, constraint.id)
        if is_admitted:
            self.solver.add(constraint)
        else:
            self.withheld[constraint.id] = self.arrived[constraint.id] = fact

    def _take_fact(self, fact: Fact) -> None:
        constraint = fact._constraint
        variables = constraint.variables()
        if fact._name is not None:
            del self.named[fact._name]
        self._release_clocks(fact._clocks, 1)
        self.facts.pop(constraint.id)
        self.fact_changes += 1
        for variable in variables:
            self._incidence.drop(variable.index, constraint.id)
        if self.tolerance is not None and self.arrived.pop(constraint.id, None) is None:
            self.departed[constraint.id] = fact
        if not self.withheld or self.withheld.pop(constraint.id, None) is None:
            self.solver.drop(constraint)

    def _release_clocks(self, released: int, times: int) -> None:
        self._clock_counts[released] -= times
        if not self._clock_counts[released]:
            self.clocks = clocks.ANY_CLOCK
            for admitted in range(len(self._clock_counts)):
                if self._clock_counts[admitted]:
                    self.clocks &= admitted


def _check_hashable(name: Hashable) -> None:
    try:
        hash(name)
    except TypeError:
        raise _unhashable(name) from None


def _unhashable(name: object) -> InvalidInput:
    return InvalidInput(f"a name must be hashable, and {name!r} is not")


def _is_plain(name: Hashable) -> bool:
    """Most names are, and then need none of the slower tests."""
    return type(name) is str or type(name) is int


def _is_fixed(name: Hashable) -> bool:
    return type(name) is Period or (type(name) is Endpoint and type(name.interval) is Period)


def _weight(given: Any) -> Extended:
    try:
        weight, unit = read_value(1 if given is None else given)
    except TooLarge:
        raise
    except InvalidInput:
        weight, unit = -1, None
    if weight < 0 or unit not in (None, Unit.NUMBER):
        raise InvalidInput(f"a weight is a number from 0 up, or infinity, not {given!r}")
    return weight
