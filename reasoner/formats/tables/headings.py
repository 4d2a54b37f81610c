"""What the headings of a table mean, and so what sort of table it is."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from reasoner.algebra.durations import SECONDS_IN
from reasoner.errors import InvalidInput, suggestion
from reasoner.formats.notes import listed
from reasoner.formats.options import ReadOptions
from reasoner.formats.tables.known_headings import (
    ALSO_OF_FACTS,
    ALSO_OF_PLANS,
    LAST_NAMES,
    LAST_TIMES,
    OF_DAYS,
    OF_DAYS_AS_MIDNIGHTS,
    OF_FACTS,
    OF_JIRA,
    OF_PLANS,
)
from reasoner.formats.tables.languages import unaccented, unit_in_english

_FACT_COLUMN, _OTHER_FACT_COLUMN, _PLAN_COLUMN, _OTHER_PLAN_COLUMN, _IN_ENGLISH = (
    {key: meaning for meaning, keys in table.items() for key in unaccented(keys).split()}
    for table in (OF_FACTS, ALSO_OF_FACTS, OF_PLANS, ALSO_OF_PLANS, OF_JIRA)
)
_NAME_RANK = {heading: rank for rank, heading in enumerate(OF_PLANS["name"].split())}
TIMES = ("start", "end", "time", "earliest", "latest", "deadline")
LINKS = ("predecessors", "successors")
_STATING = {"relation", "allowed", "min", "max"}
_OF_WINDOWS = {"earliest", "latest", "duration"}
_ONLY_OF_PLANS = {"start", "end", "time", "predecessors", "deadline"}
_WITH_UNIT = re.compile(r"(.+?)(?:[\s_(\[/,]++(?:in[ _])?)([a-z]+)[)\]]?")
_QUALIFIED = re.compile(r"([^(]+)\(([^()]+)\)")
_IN_UNIT = re.compile(r"([^\W_]+)[ _](.+)")
_WITH_YEAR = re.compile(r"(.+)\(([12][0-9]{3})\)")
_DATE_FORMAT = re.compile(r"[dmy]+(?:[-/.][dmy]+){2}")
_IN_A_TITLE = re.compile(r":\s*$|[0-9][-/.][0-9]+[-/.][0-9]")
_OF_A_SUBJECT = re.compile(r"(.+)(start|end)date(time)?")
_OF_PREDECESSORS = re.compile(
    r"(?:task|activity|immediate)?(?:pred[ei]c+es+ors?|dependson|depend[ae]nc(?:y|ies))"
    r"(?:tasks?|activity|activities)?(?:ids?|names?|codes?|list)?"
)
_OF_WORK = ("deliverable", "subtask", "activitie", "step")
_STAMPS = ("timestamp", "starttimestamp")
_EXAMPLES = "`a,relation,b`, `name,start,end` or `task,duration,predecessors`"


@dataclass(slots=True)
class Layout:
    """For each meaning, the index of its column."""

    is_plan: bool  # an event log or a task list, and no table of facts
    columns: dict[str, int]
    clocks: dict[str, int] = field(default_factory=dict)  # the time of day, where it stands apart
    units: dict[int, str] = field(default_factory=dict)  # as in `Duration (days)`, or `utc`
    clash: str | None = None  # a meaning that two headings have
    other_clashes: list[str] = field(default_factory=list)
    milestone_flag: int | None = None  # a column that says which rows are milestones
    # The other columns that may have a meaning, the likelier first.
    spares: dict[str, list[int]] = field(default_factory=dict)
    has_days_as_midnights: bool = False  # under `deadline`
    has_bare_hours: bool = False  # the durations are headed `Hours`, which may be those worked
    is_schedule: bool = False  # a task list by its dates, though it has no links or limits
    is_from_headings: bool = False  # and not fixed by a format


def key_of(heading: Hashable) -> str:
    """A heading without its letter case, accents, blanks and signs."""
    key = re.sub(r"[\s:*_.?-]+", "", unaccented(str(heading))).lower()
    return _IN_ENGLISH.get(key, key)


def year_after(heading: Hashable) -> int | None:
    """The year that the user gives with a heading, as in `Date (2026)`."""
    match = _WITH_YEAR.fullmatch(str(heading)[:200])
    return int(match[2]) if match else None


def plan_meaning(heading: Hashable) -> str | None:
    """What a heading means in an event log or a task list."""
    return _with_unit(heading)[0]


def chosen_meanings(options: ReadOptions) -> set[str]:
    """Those for which the user has named a column, or none."""
    return {plan_meaning(word) or key_of(word) for word in options.columns or ()}


def hint_for(heading: Hashable, *, in_plan: bool) -> str:
    """A clause that offers the known heading of which this may be a misspelling."""
    if not in_plan:
        return suggestion(heading, _FACT_COLUMN)
    from difflib import get_close_matches

    is_known = plan_meaning(heading) or key_of(heading) in _FACT_COLUMN
    near = get_close_matches(key_of(heading)[:80], _PLAN_COLUMN, 1, 0.85)
    return f"; did you mean {near[0]!r}?" if near and not is_known else ""


def layouts(headings: Sequence[Hashable], mapping: Mapping[str, Hashable] | None) -> list[Layout]:
    """The ways to read a row as a header, the likelier first. Only the cells can decide more."""
    forced = _forced(headings, mapping or {})
    if forced is None:
        return []
    facts, plan = _fact_layout(headings, forced), _plan_layout(headings, forced)
    given, planned = facts.columns.keys(), plan.columns.keys()
    for word, heading in (mapping or {}).items():
        unit = _unit_after(heading)[1]
        if unit and plan_meaning(word) == "duration" and "duration" in planned:
            plan.units[plan.columns["duration"]] = unit
    if ("a" in given and given & {"op", *_STATING}) or {"op", "name"} <= given:
        return [facts]
    if "op" in given and {"names", "alternatives", "demands"} & set(map(key_of, headings)):
        return [facts]
    is_plan = (
        "relation" not in given
        and "name" in planned
        and planned - {"name", "id", "resource", "outline"}
    )
    if "name" not in planned and not given & {"a", "relation"}:
        is_timed = planned & {"start", "end", "time", "day"} and planned.isdisjoint(LINKS)
        return [plan] if is_timed and len(headings) > 1 and not _is_title(headings) else []
    if "a" not in given or not given & _OF_WINDOWS:
        return [plan] if is_plan else []
    if not is_plan or not planned & _ONLY_OF_PLANS:
        return [facts]
    # `name,from,duration` may name events with their starts, or facts with their variables.
    return [plan, facts] if plan.columns.get("start") == facts.columns["a"] else [plan]


def untimed_layout(headings: Sequence[Hashable], options: ReadOptions) -> Layout | None:
    """What a row says that is no header by its words, if it may head a plan by its cells."""
    forced = _forced(headings, options.columns or {})
    if forced is None or "relation" in _fact_layout(headings, forced).columns:
        return None
    return _plan_layout(headings, forced)


def is_header(
    headings: Sequence[Hashable], options: ReadOptions, *, needs_names: bool = True
) -> bool:
    """Whether a row can head a table. One without names may be a title, so it is tried last."""
    found = layouts(headings, options.columns)
    if needs_names:
        found = [layout for layout in found if not layout.is_plan or "name" in layout.columns]
    return bool(found or pair_layout(headings, options))


def _is_title(headings: Sequence[Hashable]) -> bool:
    """As is `Project:,Roof,Start date:,2026-04-06`."""
    return any(_IN_A_TITLE.search(str(heading)[:200]) for heading in headings)


def _unit_after(heading: Hashable) -> tuple[str, str | None]:
    """The key of a heading that the user gives with a unit, as in `ride (min)`, and the unit."""
    match = _QUALIFIED.fullmatch(str(heading).strip().lower()[:200])
    if match and match[2] in SECONDS_IN:
        return key_of(match[1]), match[2]
    return key_of(heading), None


def pair_layout(headings: Sequence[Hashable], options: ReadOptions) -> Layout | None:
    """The two columns of names between which the option `relation` holds."""
    forced = _forced(headings, options.columns or {}) if options.relation else None
    if forced is None:
        return None
    known = _fact_layout(headings, forced).columns
    if "relation" in known or "op" in known:
        return None
    if known.keys() >= {"a", "b"}:
        return Layout(False, known)
    filled = [i for i, h in enumerate(headings) if h is not None and str(h).strip()]
    if len(filled) != 2:
        return None
    if filled[1] == forced.get("a") or filled[0] == forced.get("b"):
        filled.reverse()
    return Layout(False, dict(zip("ab", filled, strict=True)))


def _forced(
    headings: Sequence[Hashable], mapping: Mapping[str, Hashable]
) -> dict[str, int | None] | None:
    """The columns that the user has named; `None` if the row lacks one. `start=` names none."""
    keys = list(map(key_of, headings))
    forced: dict[str, int | None] = {}
    for word, heading in mapping.items():
        key = key_of(word)
        known = {**OF_FACTS, **OF_PLANS}
        meaning = key if key in known else _PLAN_COLUMN.get(key) or _OTHER_FACT_COLUMN.get(key)
        if meaning is None:
            hint = suggestion(word, known) or f"; use {', '.join(known)}"
            raise InvalidInput(f"no column can mean {str(word)[:60]!r}{hint}")
        if heading is None or heading == "":
            forced[meaning] = None
        elif heading in headings:
            forced[meaning] = headings.index(heading)
        elif key_of(heading) in keys:
            forced[meaning] = keys.index(key_of(heading))
        elif meaning == "duration" and (key := _unit_after(heading)[0]) in keys:
            forced[meaning] = keys.index(key)
        elif year_after(heading) and (key := key_of(str(heading).rpartition("(")[0])) in keys:
            if _PLAN_COLUMN.get(key) != meaning:  # else only the year is news
                forced[meaning] = keys.index(key)
        else:
            return None
    return forced


def _fact_layout(headings: Sequence[Hashable], forced: dict[str, int | None]) -> Layout:
    layout = Layout(False, {m: i for m, i in forced.items() if m in OF_FACTS and i is not None})
    free = {i: key_of(h) for i, h in enumerate(headings) if i not in forced.values()}
    for index, key in free.items():
        meaning = _FACT_COLUMN.get(key)
        if meaning and meaning not in forced and layout.columns.setdefault(meaning, index) != index:
            layout.clash = meaning
    others = {m: i for i, key in reversed(free.items()) if (m := _OTHER_FACT_COLUMN.get(key))}
    if "a" not in layout.columns and "a" in others and "b" in {*others, *layout.columns}:
        layout.columns = {m: i for m, i in layout.columns.items() if i != others["a"]}
        layout.columns = others | layout.columns
    elif "a" in layout.columns:
        wanted = "relation" if "b" in layout.columns else "b"
        is_complete = layout.columns.keys() & {"op", *_STATING, *_OF_WINDOWS} - {"relation"}
        if wanted in others and not is_complete:
            layout.columns.setdefault(wanted, others[wanted])
    return layout


def _with_unit(heading: Hashable) -> tuple[str | None, str | None]:
    if meaning := _PLAN_COLUMN.get(key_of(heading)):
        return meaning, None
    text = str(heading).strip().lower()[:200]
    if text in ("seconds", "minutes", "hours", "days", "weeks"):
        return "duration", text
    if (match := _WITH_UNIT.fullmatch(text)) and (match[2] in SECONDS_IN or match[2] == "utc"):
        meaning = _PLAN_COLUMN.get(key_of(match[1]))
        return meaning if meaning in (*TIMES, "duration") else None, match[2]
    return None, None


def _other_meaning(heading: Hashable) -> tuple[str | None, str | None]:
    """A meaning and a unit that count only where no other heading has that meaning."""
    text = str(heading).strip().lower()[:200]
    if meaning := _OTHER_PLAN_COLUMN.get(key_of(text)):
        return meaning, None
    if _OF_PREDECESSORS.fullmatch(key_of(text)):
        return "predecessors", None
    parts = [key_of(part).removesuffix("s") for part in re.split("[/&]| and | or ", text)]
    if len(parts) > 1 and all(plan_meaning(p) == "name" or p in _OF_WORK for p in parts):
        return "name", None
    if match := _QUALIFIED.fullmatch(text):  # before units, as `(s)` may make a plural
        meaning = plan_meaning(match[1]) or _OTHER_PLAN_COLUMN.get(key_of(match[1]))
        if meaning in LINKS and match[2] in ("s", "dependencies"):
            return meaning, None
    if match := _QUALIFIED.fullmatch(text) or _IN_UNIT.fullmatch(text):
        unit = unit_in_english(re.sub("^(?:in|en|em) ", "", match[2]))
        meaning = plan_meaning(match[1]) or _OTHER_PLAN_COLUMN.get(key_of(match[1]))
        if unit in SECONDS_IN and meaning == "duration":
            return meaning, unit
    if (match := _WITH_UNIT.fullmatch(text)) and match[2] in SECONDS_IN:
        is_length = _OTHER_PLAN_COLUMN.get(key_of(match[1])) == "duration"
        return ("duration", match[2]) if is_length else (None, None)
    if match := _QUALIFIED.fullmatch(text):
        if key_of(match[1]) == "customfield":  # as Jira has them
            meaning = plan_meaning(match[2]) or _OTHER_PLAN_COLUMN.get(key_of(match[2]))
            return meaning if meaning in ("start", "end") else None, None
        meaning = plan_meaning(match[1]) or _OTHER_PLAN_COLUMN.get(key_of(match[1]))
        if meaning == "predecessors" or _DATE_FORMAT.fullmatch(match[2]):
            return meaning, None
    return None, None


def _add_other_meanings(
    layout: Layout, headings: Sequence[Hashable], forced: dict[str, int | None]
) -> None:
    if list(headings[:3]) == ["name", "start", "end"]:
        return  # a log as it is written, whose other columns must come back as properties
    rank = {key: place for place, key in enumerate(_OTHER_PLAN_COLUMN)}
    for index in sorted(range(len(headings)), key=lambda i: rank.get(key_of(headings[i]), 0)):
        meaning, unit = _other_meaning(headings[index])
        if meaning is None or meaning in forced or index in forced.values():
            continue
        if layout.columns.setdefault(meaning, index) != index:
            layout.spares.setdefault(meaning, []).append(index)
        elif unit:
            layout.units[index] = unit
    if "id" in layout.columns or "name" in forced:
        return
    if _is_title(headings):
        return
    keys = list(map(key_of, headings))
    for index in (keys.index(key) for key in LAST_NAMES if key in keys):
        if index not in forced.values() and layout.columns.setdefault("name", index) != index:
            layout.spares.setdefault("name", []).append(index)


def _add_times_of_a_subject(layout: Layout, keys: list[str], forced: dict[str, int | None]) -> None:
    """`visit_start_date`, as in OMOP, where nothing else times a row and all are of one subject."""
    if layout.columns.keys() - forced.keys() - {"name", "id", "resource", "successors"}:
        return
    free = (i for i in range(len(keys)) if i not in layout.columns.values())
    found = {i: match for i in free if (match := _OF_A_SUBJECT.fullmatch(keys[i][:200]))}
    subjects = {match[1] for match in found.values() if match[2] == "start"}
    if len(subjects) != 1 or forced.keys() & {*TIMES, "duration", "predecessors"}:
        return
    subject = subjects.pop()
    for index, match in sorted(found.items(), key=lambda item: not item[1][3]):
        if match[1] == subject and layout.columns.setdefault(match[2], index) != index:
            layout.spares.setdefault(match[2], []).append(index)
    if "id" not in forced and keys[0].startswith(subject) and keys[0].endswith("id"):
        layout.columns.setdefault("id", 0)


def _without_outranked(found: dict[str, list[int]], layout: Layout, keys: list[str]) -> None:
    """Drop the rivals that the rest of the header makes needless; they stay as properties."""
    for meaning in found.keys() & {"start", "end"}:  # `Start (days)` beside `Start Date`
        plain = [i for i in found[meaning] if layout.units.get(i) not in SECONDS_IN]
        if len(plain) == 1 and keys[plain[0]].endswith("date"):
            counts = [i for i in found[meaning] if i not in plain]
            if all("day" in keys[i] for i in counts):  # hours may be the time of day
                found[meaning] = plain
    amounts = found.get("duration", [])
    is_placed = {"start", "end"} <= {*found, *layout.columns}
    if is_placed and len(amounts) > 1 and all(keys[i] in SECONDS_IN for i in amounts):
        del found["duration"]  # of `Hours` and `Days`, either may be the effort


def _plan_layout(headings: Sequence[Hashable], forced: dict[str, int | None]) -> Layout:
    layout = Layout(True, {m: i for m, i in forced.items() if m in OF_PLANS and i is not None})
    layout.is_from_headings = True
    found: dict[str, list[int]] = {}
    for index, heading in enumerate(headings):
        meaning, unit = _with_unit(heading)
        if unit:
            layout.units[index] = unit
        if meaning and meaning not in forced and index not in forced.values():
            found.setdefault(meaning, []).append(index)
    keys = list(map(key_of, headings))
    layout.has_days_as_midnights = not OF_DAYS_AS_MIDNIGHTS.isdisjoint(keys)
    flags = (i for i, key in enumerate(keys) if key in ("milestone", "ismilestone"))
    layout.milestone_flag = next(flags, None)
    _without_outranked(found, layout, keys)
    for meaning, indexes in found.items():
        days = [i for i in indexes if re.search("date(?!time)|day", keys[i])]
        if meaning == "name":
            indexes.sort(key=lambda index: _NAME_RANK[keys[index]])
        elif meaning == "duration":  # `hours` beside `duration` is some other amount
            indexes = [i for i in indexes if keys[i] not in SECONDS_IN] or indexes  # noqa: PLW2901
        if meaning in TIMES and len(indexes) == 2 and len(days) == 1:
            indexes.remove(days[0])
            layout.columns[meaning], layout.clocks[meaning] = days[0], indexes[0]
            continue
        layout.columns[meaning], layout.spares[meaning] = indexes[0], indexes[1:]
        is_spare = meaning == "time" and {*found, *layout.columns} & {"start", "end"}
        if len(indexes) > 1 and meaning not in ("name", "id") and not is_spare:
            layout.clash = meaning
            layout.other_clashes.append(meaning)
    _add_other_meanings(layout, headings, forced)
    _add_times_of_a_subject(layout, keys, forced)
    if layout.columns.keys() & {"start", "end"} and "time" not in {*layout.columns, *forced}:
        is_own = list(headings[:3]) == ["name", "start", "end"]
        for index in (i for i, key in enumerate(keys) if key in OF_DAYS and not is_own):
            layout.columns.setdefault("time", index)
    is_untimed = layout.columns.keys() <= {"name", "id", "resource"} and "time" not in forced
    if is_untimed and not _is_title(headings):
        for index in (keys.index(key) for key in LAST_TIMES if key in keys):
            layout.columns.setdefault("time", index)
    if "id" in layout.columns:
        layout.columns.setdefault("name", layout.columns["id"])
    _settle_time(layout, keys)
    if "duration" in layout.columns:
        layout.has_bare_hours = keys[layout.columns["duration"]] == "hours"
    return layout


def _settle_time(layout: Layout, keys: list[str]) -> None:
    """A column such as `time` or `date` is the moment of an event only where it stands alone."""
    columns = layout.columns
    if columns.keys() & {*TIMES, *LINKS, "duration"} == {"end"}:
        if keys[columns["end"]] == "completetimestamp":  # as a process log stamps each event
            columns["time"] = columns.pop("end")
        return
    if "time" not in columns:
        return
    key = keys[columns["time"]]
    is_task_list = columns.keys() & {"predecessors", "earliest", "latest", "deadline"}
    if columns.keys() & {"start", "end"}:
        index = columns.pop("time")
        layout.clocks.pop("time", None)
        if key in ("date", "day", "eventdate", *OF_DAYS):
            columns["day"] = index
        elif "start" not in columns:
            columns["start"] = index
        elif key == "timetimestamp" or (key, keys[columns["start"]]) == _STAMPS:
            columns.setdefault("end", index)  # a process log stamps an event as it completes
    elif is_task_list and "duration" not in columns and re.fullmatch("time(?!stamp).*", key):
        columns["duration"] = columns.pop("time")
    elif "duration" in columns and key in ("date", "day") and "time" not in layout.clocks:
        columns["day"] = columns.pop("time")
    elif "duration" in columns:
        columns["start"] = columns.pop("time")
        if "time" in layout.clocks:
            layout.clocks["start"] = layout.clocks.pop("time")


def no_header(
    rows: Iterable[tuple[int, Sequence[Hashable]]], mapping: Mapping[str, Hashable] | None
) -> InvalidInput:
    """The error for rows of which none is a header. It says what the nearest one lacks."""
    wanted = {key_of(heading): heading for heading in (mapping or {}).values() if heading}
    known = {*_FACT_COLUMN, *_OTHER_FACT_COLUMN, *_PLAN_COLUMN, *wanted}
    line, headings = max(
        rows, key=lambda row: sum(key_of(cell) in known for cell in row[1]), default=(1, ())
    )
    shown = listed((h for h in headings if h is not None and str(h).strip()), 12)
    keys = set(map(key_of, headings))
    for key in wanted.keys() - keys if _forced(headings, mapping or {}) is None else ():
        problem = f"no header has the column {wanted[key]!r}{suggestion(wanted[key], headings)}"
        return _at(line, problem if problem.endswith("?") else f"{problem}; this row has {shown}")
    forced = _forced(headings, mapping or {}) or {}
    given = _fact_layout(headings, forced).columns.keys()
    planned = _plan_layout(headings, forced).columns.keys()
    is_pair = sum(h is not None and bool(str(h).strip()) for h in headings) == 2
    pairs = "; for two columns of names, give --relation (in Python relation=)" * is_pair
    if "relation" in given:
        missing = "a"
    elif planned - {"name", "id", "resource"} and "name" not in planned:
        missing = "name"
    elif {"a", "b"} <= given:
        missing = "relation"
    elif "name" in planned:
        missing = "start"
    else:
        problem = f"no header names the columns; begin with a row such as {_EXAMPLES}"
        option = ", or say what the headings mean with --columns name=HEADING,start=HEADING"
        return _at(line, problem + (pairs or f"{option} (in Python columns=)"))
    others = ", `end`, `duration` or `predecessors`" if missing == "start" else ""
    return _at(
        line,
        f"no header has the column `{missing}`{others}; this row has {shown}. Say which it is with "
        f"--columns {missing}=HEADING (in Python columns=){pairs}",
    )


def _at(line: int, problem: str) -> InvalidInput:
    error = InvalidInput(problem)
    error.line = line
    return error
