"""The conversation on a stream: lines in, replies and events out, whatever carries them."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from time import monotonic
from typing import Any

from reasoner import limits
from reasoner.algebra.work_calendar import in_days_of
from reasoner.cli import replies
from reasoner.cli.executive import Executive
from reasoner.cli.input_lines import Line, check_decoded
from reasoner.cli.replies import Fields
from reasoner.cli.stream.ops import ALL_PAIRS, METHODS, REQUESTS, STEPS
from reasoner.cli.stream.watches import WATCHES, Watches
from reasoner.deadline import within
from reasoner.errors import InvalidInput, ReasonerError, StorageError, TooLarge
from reasoner.facts.fact import Fact
from reasoner.facts.table import KINDS
from reasoner.formats.json_decoding import decode_line
from reasoner.formats.json_requests import read_request, with_plain_keys
from reasoner.formats.json_values import as_written, encode, shown
from reasoner.formats.statement import apply
from reasoner.knowledge import KnowledgeBase
from reasoner.language.execution import is_execution
from reasoner.language.statement import ORDERINGS, Statement

_LONGEST_HOLD = 0.25  # seconds after which a group takes no more lines
_SCENARIOS = 100  # unless the request sets a limit
_NOT_JSON = re.compile(r'"(?:[^"\\]|\\.)*"|(NaN|Infinity)')


class Conversation:
    """Answers the requests of one client.

    >>> conversation = Conversation(KnowledgeBase())
    >>> print(*conversation.answer([(1, '{"id": 7, "op": "is_consistent"}')]), end="")
    {"id": 7, "ok": true, "result": true}
    """

    def __init__(
        self, kb: KnowledgeBase, timeout: float | None = None, follows: bool = False
    ) -> None:
        """`timeout` is the base's own, which then covers the making of long replies too.

        If it `follows`, the base is refreshed for each request outside a hypothesis.
        """
        self._kb, self._timeout, self._follows = kb, timeout, follows
        self._is_behind = False
        self._assertions: dict[str, Callable[..., Fact]] = {op: getattr(kb, op) for op in KINDS}
        self._output: list[str] = []  # held until what it reports is on disk
        self._what_ifs: set[int] = set()  # the depths of hypotheses that cannot be committed
        self._watches = Watches(kb, self._output.append)
        self._executive = Executive(kb, "the op 'dispatcher'")

    # Groups of lines

    def answer(self, lines: Sequence[Line]) -> Iterator[str]:
        """Answer lines that arrived together. Each piece of output is safe to send once yielded."""
        # One refresh serves them all, as each was sent before it.
        done, self._is_behind = 0, self._follows
        while done < len(lines):
            if self._kb.depth:
                done = self._answer_open_hypothesis(lines, done)
            else:
                done = self._answer_group(lines, done)
            output = "".join(self._output)
            self._output.clear()
            yield output

    def _answer_open_hypothesis(self, lines: Sequence[Line], done: int) -> int:
        """What earlier lines began could not be run again, so it commits outside any group."""
        deadline = monotonic() + _LONGEST_HOLD
        while True:
            self._answer_line(*lines[done])
            done += 1
            if done == len(lines) or not self._kb.depth or monotonic() > deadline:
                return done

    def _answer_group(self, lines: Sequence[Line], first: int) -> int:
        """Share one write among the lines. If it fails, answer as if they had come one by one."""
        self._watches.mark()
        progress = self._executive.mark()
        done, deadline = first, monotonic() + _LONGEST_HOLD
        try:
            with self._kb.group_commits():
                while True:
                    self._answer_line(*lines[done])
                    done += 1
                    if done == len(lines) or monotonic() > deadline:
                        break
        except StorageError:
            # Even queries and refusals may have rested on changes that are now undone.
            self._roll_back()
            self._watches.return_to_mark()
            self._executive.return_to(progress)
            self._output.clear()
            for line in lines[first:done]:
                self._answer_line(*line)
        return done

    def _roll_back(self) -> None:
        while self._kb.depth:
            self._end(keep=False)

    # One line

    def _answer_line(self, number: int, text: str) -> None:
        opening = "{"
        try:
            request = with_plain_keys(decode_line(text))
            if "id" in request:
                opening = f'{{"id": {_echo(request["id"])}, '
            if not text.isascii():
                check_decoded(text)
            op, arguments = read_request(request, REQUESTS)
            if self._is_behind and op != "refresh" and not self._kb.depth:
                self._kb.refresh()
                self._is_behind = False
            if op in self._assertions:  # most lines, so their replies are written the short way
                receipt = replies.receipt_text(self._assertions[op](**arguments))
                self._output.append(f'{opening}"ok": true, "result": {receipt}}}\n')
                return
            if op == "profile":
                reply = self._profile(number, arguments)
            else:
                reply = self._carry_out(op, arguments)
        except ReasonerError as error:
            reply = self._failure(error, number)
        self._output.append(f"{opening}{encode(reply)[1:]}\n")

    def _carry_out(self, op: str, arguments: dict[str, Any]) -> Fields:
        calendar = self._kb.calendar
        if calendar is None:
            return self._reply(op, arguments)
        return in_days_of(calendar, self._reply, op, arguments)

    def _reply(self, op: str, arguments: dict[str, Any]) -> Fields:
        if op in METHODS:
            is_query = "timeout" in REQUESTS[op].readers
            seconds = arguments.get("timeout", self._timeout) if is_query else None
            return within(seconds, self._call, op, arguments)
        result: Any = None
        match op:
            case "scenarios":
                seconds = arguments.get("timeout", self._timeout)
                return within(seconds, self._scenarios, arguments.get("limit", _SCENARIOS), seconds)
            case "transaction" | "what_if" if "steps" in arguments:
                result = self._steps(arguments["steps"], keep=op == "transaction")
            case "push" | "begin" | "transaction" | "what_if":
                self._kb.push()
                self._executive.follow_hypotheses()
                if op == "what_if":
                    self._what_ifs.add(self._kb.depth)
            case "pop" | "rollback" | "commit":
                self._end(keep=op == "commit")
            case "unwatch":
                self._watches.cancel(arguments["watch"])
            case _ if op in WATCHES:
                result = self._watches.add(op, arguments)
        return {"ok": True, "result": result}

    def _profile(self, number: int, arguments: dict[str, Any]) -> Fields:
        """A transaction. Its reply has the methods that ran, also if it fails or times out."""
        with self._kb.profile() as steps:
            try:
                reply = self._carry_out("transaction", arguments)
            except ReasonerError as error:
                reply = self._failure(error, number)
        return reply | {"profile": replies.profile(steps)}

    def _failure(self, error: ReasonerError, number: int) -> Fields:
        return {"ok": False, "error": in_days_of(self._kb.calendar, replies.failure, error, number)}

    def _call(self, op: str, arguments: dict[str, Any]) -> Fields:
        if op in ALL_PAIRS:
            self._check_pairs(1)
        for key in {"solution", "near"} & arguments.keys():
            arguments[key] = replies.from_keys(arguments[key], self._kb.variables)
        if op == "calendar" and not arguments:
            result: Any = self._kb.calendar
        elif is_execution(op):
            result = self._executive.call(op, arguments)
        else:
            result = apply(self._kb, Statement(ORDERINGS if op == "flexible" else op, arguments))
        reply = {"ok": True, "result": METHODS[op][1](result), **replies.remarks(result)}
        if op == "why":
            reply["forced"] = result.forced
        elif op == "dispatcher.next":  # all that an executive's loop needs, in one exchange
            reply["deadline"] = replies.time(self._executive.call("dispatcher.deadline", {}))
            reply["done"] = self._executive.call("dispatcher.done", {})
        return reply

    def _check_pairs(self, networks: int) -> None:
        count = len(self._kb.variables)
        if networks * max(count * (count - 1) // 2, 1) > limits.PAIRS_IN_A_REPLY:
            raise TooLarge(
                f"a reply may hold at most {limits.PAIRS_IN_A_REPLY} pairs, "
                f"and this is {networks} times "
                f"all pairs of {count} variables; ask about single pairs, or for fewer scenarios"
            )

    def _scenarios(self, limit: int, timeout: float | None) -> Fields:
        if limit < 1:
            raise InvalidInput(f"'limit' must be 1 or more, not {shown(limit)}")
        self._check_pairs(limit)
        scenarios = self._kb.scenarios(timeout=timeout)
        result = [replies.network(scenario) for scenario in islice(scenarios, limit)]
        return {"ok": True, "result": result, "more": next(scenarios, None) is not None}

    # Hypotheses

    def _steps(self, steps: list[Any], keep: bool) -> list[Fields]:
        progress, were_kept = self._executive.mark(), False
        try:
            with self._kb.transaction() if keep else self._kb.what_if():
                results = [self._step(*step) for step in enumerate(steps, 1)]
            were_kept = keep
        finally:
            if not were_kept:
                self._executive.return_to(progress)
        return results

    def _step(self, number: int, request: Any) -> Fields:
        try:
            if type(request) is not dict:
                raise InvalidInput(f"a step is a request, not {shown(request)}")
            return self._carry_out(*read_request(request, STEPS))
        except ReasonerError as error:
            error.args = (f"step {number}: {error.message}",)
            raise

    def _end(self, keep: bool) -> None:
        if keep and self._kb.depth in self._what_ifs:
            raise InvalidInput("a what_if is never committed; end it with rollback")
        self._what_ifs.discard(self._kb.depth)
        were_kept = False
        try:
            self._kb.commit() if keep else self._kb.pop()
            were_kept = keep
        finally:  # a commit that fails ends its hypothesis too
            self._executive.follow_hypotheses(were_kept)


def _echo(id: Any) -> str:
    if type(id) is int:
        return str(id)
    text = as_written(id)
    if any(_NOT_JSON.findall(text)):
        raise InvalidInput("an id cannot hold NaN or Infinity, which are not JSON")
    return text
