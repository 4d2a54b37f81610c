"""What the shell says to `help`."""

from __future__ import annotations

from reasoner.cli.session import QUERY_USAGE
from reasoner.errors import InvalidInput, suggestion
from reasoner.facts.table import KINDS

COMMANDS = (":load", ":save", ":plot", ":help", ":quit")

_FACTS = {
    "interval load drive": "declare intervals; an undeclared name is one too",
    "point alarm": "declare points",
    **{line: remark for kind in KINDS.values() for line, remark in kind.examples.items()},
    'describe load label = "Load it", bay = 3': "set properties; `none` deletes one",
    "retract r1": "by name, or by the number that `? facts` shows",
    "remove alarm": "drop a variable with its facts",
}
# Each line of these is an example that runs, with a remark after it.
EXAMPLES = {
    "facts": "\n".join(f"{line:36} # {remark}" for line, remark in _FACTS.items()),
    "hypotheses": """\
push                                 # suppose what follows; the prompt shows how deep
pop                                  # undo all since the push
push
commit                               # keep it; with --db, only now does it reach the file
watch load drive                     # report each committed change of their relation
watch_time load.end                  # or of the feasible times of a point""",
}
TOPICS = EXAMPLES | {
    "queries": "\n".join(f"? {usage}" for usage in QUERY_USAGE.values())
    + "\n\n`expect` checks an answer, as in `expect relation load drive = before`.",
    "relations": """\
before   meets    overlaps        starts       during     finishes      equals
b        m        o               s            d          f             eq
after    met_by   overlapped_by   started_by   contains   finished_by
bi       mi       oi              si           di         fi

Several: before|meets, {b m}, not during, disjoint, intersects, within
Between points: <  <=  =  !=  >=  >""",
    "times": """\
Numbers     12  0.5  1/3  inf
Durations   90min  1h30min  PT1H30M
Dates       2026-04-03  2026-04-03T09:30  2026-04-03T09:30+02:00
Ranges      [2, 5]  (0, 20) | [60, inf)  [0, 900] step 5


A base counts in plain numbers, or in dates and durations, and never in both.
`? times` lists when every variable can be.""",
    "plans": """\
? solve minimize done                # the best solution for one point
? solve near                         # one that moves little from the last one shown
? flexible minimize done             # orderings that can stand for the resources and choices
flexible minimize done               # go on with those in their place; `undo` takes it back""",
    "execution": """\
contingent arrive - leave in [5, 20] # the world picks this gap
? controllable                       # can all facts be kept, whatever it picks?
? controllable strong                # even by times that are fixed beforehand?
? why uncontrollable                 # what the world may do, and what then breaks
dispatch                             # begin to carry the plan out; also `dispatch from 8`
? next                               # what to do, and when, unless something is seen sooner
? window leave                       # the times at which that is safe
record leave at 1                    # it was done, or seen
advance to 12                        # nothing more has happened by then
? deadline                           # by when something must be done or seen
? breaks arrive at 30                # the facts to retract before that can be recorded""",
    "calendar": """\
calendar                             # before any fact: time counts Mon-Fri, 8 to 12 and 13 to 17
calendar Mon-Sat 07:00-15:00; holidays 2026-12-24..2026-12-26; 2026-12-31 07:00-11:00

Lengths are then working time, and `1d` and `1w` are the calendar's day and week.""",
    "periods": """\
war within period(1861, 1865)        # from the start of the first to the end of the last
treaty during period(1865-04)        # also a year, a week as 2026-W14, or a day
call during 2026-04-03               # a date in the place of an interval is its period
alarm >= period(2026-04).end""",
    "contradictions": """\
? conflict                           # facts that cannot all hold
? conflicts                          # all such groups, which share no fact
? repair                             # the lightest facts to retract

`reasoner shell --tolerant` goes on answering. A fact that contradicts heavier ones is
suspended, and comes back when they go. Of equal weights the older stands, or with
`--prefer newer` the newer.
? suspended                          # the facts that answers leave out
? why suspended r1                   # the facts in force that contradict it""",
    "patterns": """\
?x during shift                      # a relation; ?x stands for any variable
?x.kind = "dose"                     # a property
?x.ward = ?y.ward                    # a join on properties
?x.dose > ?y.dose                    # a comparison, also with a value
?y.start - ?x.end in [0, 72h]        # a gap
not exists (?z during ?x)            # an absence

Separate patterns with commas, in `? match`, in `? count` and in this:
watch_match ?x before drive          # report the matches that come and go""",
}
_OVERVIEW = f"""\
load before|meets drive     assert a fact
? relation drive load       ask; `? facts` lists what is held
help TOPIC                  {", ".join(TOPICS)}
:load FILE                  add the facts of a file, all or none
:save FILE                  write the base in the format that the suffix names
:plot [FILE] [OPTIONS]      draw the base, or its conflict, with the options of `reasoner plot`
undo                        take back the last change
quit                        or Ctrl-D

Tab completes, the arrows and Ctrl-R recall, and Ctrl-C drops a line or stops a query."""


def help_text(topic: str) -> str:
    """The overview, a topic, or the lines of any topic that begin with a keyword.

    >>> help_text("when")
    '? when P'
    """
    word = topic.lower()
    word += "s" * (word in ("period", "pattern", "contradiction"))
    if not word or word in TOPICS:
        return TOPICS.get(word, _OVERVIEW)
    searched = [*EXAMPLES, "queries", "patterns", "execution"]
    lines = "\n".join([*map(TOPICS.__getitem__, searched), *_OVERVIEW.splitlines()[2:]])
    if found := [line for line in lines.split("\n") if _first_word(line) == word]:
        return "\n".join(found)
    hint = suggestion(word, [*TOPICS, *QUERY_USAGE]) or f"; try {', '.join(TOPICS)}"
    raise InvalidInput(f"there is no help on {topic[:60]!r}{hint}")


def _first_word(line: str) -> str:
    return line.lstrip("?:` ").partition(" ")[0].rstrip("`")
