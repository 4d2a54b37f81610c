"""From a table of any sort to a document."""

from __future__ import annotations

import re
from copy import deepcopy
from dataclasses import replace
from itertools import takewhile

from reasoner.errors import InvalidInput
from reasoner.formats.notes import listed
from reasoner.formats.options import ReadOptions
from reasoner.formats.statement import Document
from reasoner.formats.tables.carried_days import with_days_carried_down
from reasoner.formats.tables.cell_sorts import DATED, column_sorts
from reasoner.formats.tables.clashes import drop_wordy_times, settle_clashes, take_time_spent
from reasoner.formats.tables.doubtful_columns import settle_columns
from reasoner.formats.tables.fact_rows import FactRows
from reasoner.formats.tables.faults import fault_notes
from reasoner.formats.tables.grid import Table, clean
from reasoner.formats.tables.headings import (
    TIMES,
    Layout,
    layouts,
    no_header,
    pair_layout,
    untimed_layout,
)
from reasoner.formats.tables.inferred_times import infer_times
from reasoner.formats.tables.lifecycles import paired
from reasoner.formats.tables.odd_cells import normalised
from reasoner.formats.tables.open_issues import with_windows_of_issues
from reasoner.formats.tables.order_evidence import with_dates_turned_back, with_order_shown
from reasoner.formats.tables.ordinals import with_ordinals_counted
from reasoner.formats.tables.overflow import with_overflow_joined
from reasoner.formats.tables.partial_dates import completed
from reasoner.formats.tables.plan_rows import PlanRows, is_task_list, names_resource
from reasoner.formats.tables.reshaping import reshaped
from reasoner.formats.tables.respelling import respelled
from reasoner.formats.tables.rival_columns import choose_columns
from reasoner.formats.tables.row_names import named, with_every_row_named, with_row_ids
from reasoner.formats.tables.split_dates import with_dates_joined
from reasoner.formats.tables.task_rows import is_schedule, task_document
from reasoner.formats.tables.templates import (
    with_second_tier,
    without_interjections,
    without_unfilled_rows,
)
from reasoner.language.dates import DATE

FEWEST_FOR_A_BLOCK = 2000  # rows; fewer are read in the time that it takes to import NumPy
_LIKE_A_TIME = re.compile(rf"[-+\[(]?[0-9]|{DATE.pattern}", re.IGNORECASE)


def document_of(table: Table, options: ReadOptions) -> Document:
    """The statements of a table of facts, an event log or a task list, as its header shows."""
    if layout := pair_layout(table.headings, options):
        fault_notes(table, layout)
        return _pair_document(table, layout, options)
    table, on_width = with_overflow_joined(table)
    table, on_header = with_second_tier(table, options)
    table, on_parts = with_dates_joined(table, options)
    table, on_shape = reshaped(table, options)
    layout, on_times = _layout(table, options)
    if layout.clash:
        raise InvalidInput(
            f"two headings mean `{layout.clash}`; choose one with --columns {layout.clash}=HEADING "
            "(in Python columns=)"
        ).at(table.file, table.line)
    if layout.is_plan:
        table, notes = _first_table(table) if "predecessors" in layout.columns else (table, [])
        notes += [*on_width, *on_header, *on_parts, *on_shape, *on_times]
        notes += fault_notes(table, layout)
        is_typed = _is_typed(table, layout, options)
        for step in (respelled, with_row_ids, _settled) if is_typed else _STEPS:
            table, on_step = step(table, layout, options)
            notes += on_step
        table, on_names = named(table, layout)
        table, on_rows = without_unfilled_rows(table, layout)
        table, layout, on_pairs = paired(table, layout, options)
        table, on_blanks = with_every_row_named(table, layout)
        notes += on_names + on_rows + on_pairs + on_blanks
        document = plan_document(table, layout, options)
    else:
        notes = list(fault_notes(table, layout))
        document = FactRows(table, layout, options).document()
    if options.relation:
        notes.append("--relation is not used, as the table is more than two columns of names")
    document.notes = (*document.notes, *notes)
    return document


def _settled(table: Table, layout: Layout, options: ReadOptions) -> tuple[Table, list[str]]:
    """Columns that come to be read only now have their cells written plainly too."""
    read = set(layout.columns.values())
    notes = list(settle_columns(table, layout, options))
    if late := {meaning: index for meaning, index in layout.columns.items() if index not in read}:
        table, on_cells = normalised(table, Layout(True, late), options)
        notes += on_cells
    return table, notes


# Each gives the table as it is more plainly meant, with notes on how.
_STEPS = (
    without_interjections,
    completed,
    with_ordinals_counted,
    normalised,
    respelled,
    with_days_carried_down,
    with_row_ids,
    _settled,
    with_dates_turned_back,
    with_order_shown,
    with_windows_of_issues,
)


def _is_typed(table: Table, layout: Layout, options: ReadOptions) -> bool:
    """Whether it is a long frame or the like, with no text among its times."""
    if table.line or table.columns is None or table.size < FEWEST_FOR_A_BLOCK:
        return False
    columns = table.columns(table, options).columns
    timed = (i for m, i in layout.columns.items() if m in (*TIMES, "day", "duration"))
    return all(columns[index].values.dtype.kind not in "SO" for index in timed)


def _first_table(table: Table) -> tuple[Table, list[str]]:
    """GanttProject puts its resources below the tasks, under a header that begins alike."""
    header = [str(clean(heading)) for heading in table.headings[:3]]
    beginnings = ((line, list(map(str, row[:3]))) for line, row in table.below())
    line = next((n for n, cells in beginnings if cells[:2] == header[:2] and cells != header), None)
    if line is None:
        return table, []
    above = replace(table, below=lambda: takewhile(lambda row: row[0] < line, table.below()))
    return above, [f"line {line} begins another table, which is ignored"]


def _pair_document(table: Table, layout: Layout, options: ReadOptions) -> Document:
    related = replace(
        table,
        headings=[*table.headings, "relation"],
        below=lambda: ((line, [*row, options.relation]) for line, row in table.rows()),
        columns=None,
    )
    a, b = (str(table.headings[layout.columns[side]]).strip()[:60] for side in "ab")
    layout.columns["relation"] = len(table.headings)
    document = FactRows(related, layout, options).document()
    document.notes = (f"each row is read as {a!r} {options.relation} {b!r}", *document.notes)
    return document


def plan_document(table: Table, layout: Layout, options: ReadOptions) -> Document:
    """The statements of an event log or a task list. A long log is one, which adds a block."""
    layout.is_schedule = is_schedule(table, layout, options)
    is_staffed = names_resource(options) and "resource" in layout.columns
    if is_task_list(layout) or options.capacities or is_staffed:
        return task_document(table, layout, options)
    counts_work = "duration" in layout.columns and options.calendar_in_force
    if table.size >= FEWEST_FOR_A_BLOCK and not counts_work:
        from reasoner.formats.tables.columnar.log_columns import LogColumns

        if document := LogColumns(table, deepcopy(layout), options).block_document():
            return document
    return PlanRows(table, layout, options).document()


def _layout(table: Table, options: ReadOptions) -> tuple[Layout, list[str]]:
    """By the headings, and by the cells where those say too little; with notes on the latter."""
    known = _layout_by_headings(table, options)
    layout = known or untimed_layout(table.headings, options)
    notes: list[str] = []
    if layout and layout.is_plan and list(table.headings[:3]) != ["name", "start", "end"]:
        drop_wordy_times(table, layout, options)
        take_time_spent(table, layout)
        settle_clashes(table, layout)
        choose_columns(table, layout)
        notes += infer_times(table, layout, options)
    elif layout and layout.is_plan:
        choose_columns(table, layout)
    if layout is None or not (known or notes):
        dated = [h for h, s in zip(table.headings, column_sorts(table), strict=True) if s in DATED]
        if len(dated) > 1 and layout is not None:
            raise InvalidInput(
                f"the columns {listed(dated)} hold dates; say which are meant, as in --columns "
                f'"start={str(dated[0])[:60]},end={str(dated[-1])[:60]}" (in Python columns=)'
            ).at(table.file, table.line)
        raise no_header([(table.line or 1, table.headings)], options.columns).at(table.file)
    return layout, notes


def _layout_by_headings(table: Table, options: ReadOptions) -> Layout | None:
    match layouts(table.headings, options.columns):
        case [plan, facts]:
            cells = (row[facts.columns["a"]] for _, row in table.rows())
            first = next((cell for cell in cells if cell is not None), None)
            return facts if isinstance(first, str) and not _LIKE_A_TIME.match(first) else plan
        case [only]:
            return only
    return None
