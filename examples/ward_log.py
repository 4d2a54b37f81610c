"""Which rashes began within 72 hours of a dose? A standing query over a log with vague times.

Run it as `python examples/ward_log.py [PATIENTS]`. It makes up the log of a ward and feeds it to
`reasoner stream`, as a program in any language could. The time of one rash is exact, that of the
next is known to the day, and of the third only that it began between two ward rounds. One
report is wrong. The base goes on answering when a second contradicts it, until it is corrected.
"""

from __future__ import annotations

import json
import random
import subprocess
import sys
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any, NamedTuple

Request = dict[str, Any]

QUERY = (
    '?dose.kind = "dose", ?rash.kind = "rash", ?dose.patient = ?rash.patient, '
    "?rash.start - ?dose.end in [0, 72h]"
)
HOUR = timedelta(hours=1)


class Case(NamedTuple):
    """What happened to a patient. The log tells only a part of it."""

    patient: int
    dose_ended: datetime
    rash_began: datetime


def cases(patients: int) -> Iterator[Case]:
    """The same made-up cases on every run. The first patient's rash comes early."""
    rng = random.Random(4)
    for patient in range(patients):
        dose_ended = datetime(2026, 4, 1, 9) + 7 * patient * HOUR
        yield Case(patient, dose_ended, dose_ended + rng.randint(20, 100 if patient else 40) * HOUR)


def at(side: str, event: str, time: datetime, **labels: str) -> Request:
    """The request that fixes the start or the end of an event."""
    return {"op": "at", "p": {side: event}, "allowed": time.isoformat(), **labels}


def entries(case: Case) -> Iterator[Request]:
    """What the log says of a case."""
    patient, dose, rash = case.patient, f"dose{case.patient}", f"rash{case.patient}"
    for name, kind in ((dose, "dose"), (rash, "rash")):
        yield {"op": "describe", "name": name, "properties": {"kind": kind, "patient": patient}}
    yield at("end", dose, case.dose_ended)
    onset = {"start": rash}
    if patient % 3 == 0:
        yield at("start", rash, case.rash_began, name=f"onset{patient}")
    elif patient % 3 == 1:
        day = {"period": case.rash_began.date().isoformat()}
        yield {"op": "relate", "a": onset, "relation": "starts|during", "b": day}
    else:
        for relation, hours in (("after", -6), ("before", 6)):
            ward_round = f"round{patient}{hours:+}"
            yield {"op": "relate", "a": onset, "relation": relation, "b": {"end": ward_round}}
            yield at("end", ward_round, case.rash_began + hours * HOUR)


def show(event: dict[str, Any]) -> None:
    """Print an event of the stream."""
    if event["event"] == "suspended":
        against = ", ".join(fact["text"] for fact in event["reason"])
        print(f"suspended: {event['fact']['text']}, as it contradicts {against}")
    elif event["event"] == "restored":
        print(f"restored: {event['fact']['text']}")
    else:
        for key, word in (("added", "certain"), ("removed", "withdrawn")):
            for match in event[key]:
                print(f"{word}: {match['rash']} after {match['dose']}")


def main(patients: int = 9) -> None:
    """Feed the log, ask what is still open, and correct a wrong report."""
    command = [sys.executable, "-m", "reasoner", "stream", "--tolerant"]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as base:

        def send(request: Request) -> Any:
            """The result of a request. The events that it causes come first, and are printed."""
            assert base.stdin and base.stdout
            print(json.dumps(request), file=base.stdin, flush=True)
            while "event" in (reply := json.loads(base.stdout.readline())):
                show(reply)
            if not reply["ok"]:
                sys.exit(reply["error"]["message"])
            return reply["result"]

        send({"op": "watch_match", "patterns": QUERY})
        for case in cases(patients):
            send({"op": "transaction", "steps": list(entries(case))})

        print("second report: rash0 began a week later than was written")
        later = next(cases(1)).rash_began + timedelta(weeks=1)
        send(at("start", "rash0", later, name="review0"))

        certain = send({"op": "match", "patterns": QUERY})
        for match in send({"op": "match", "patterns": QUERY, "certain": False}):
            if match not in certain:
                onset = send({"op": "when", "p": {"start": match["rash"]}})
                print(f"possible: {match['rash']} after {match['dose']}, as it began in {onset}")

        print("correction: the first report on rash0 was wrong")
        send({"op": "retract", "fact": "onset0"})


if __name__ == "__main__":
    main(*map(int, sys.argv[1:2]))
