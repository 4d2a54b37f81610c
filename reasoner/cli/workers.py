"""Where `reasoner check` does its work: in this process, in several, or on a Dask cluster."""

from __future__ import annotations

import signal
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import TYPE_CHECKING

from reasoner.errors import InvalidInput
from reasoner.extras import require

if TYPE_CHECKING:
    from concurrent.futures import Executor


def executor_for(jobs: int, scheduler: str | None) -> AbstractContextManager[Executor | None]:
    """The executor that the options ask for; `None` to work in this process."""
    if scheduler is not None:
        return _cluster(scheduler)
    return _processes(jobs) if jobs > 1 else nullcontext()


@contextmanager
def _processes(jobs: int) -> Iterator[Executor]:
    from concurrent.futures import ProcessPoolExecutor
    from multiprocessing import active_children

    # Ctrl-C reaches every process of the terminal. Only this one should answer it.
    ignore = signal.SIGINT, signal.SIG_IGN
    earlier = set(active_children())
    with ProcessPoolExecutor(jobs, initializer=signal.signal, initargs=ignore) as pool:
        try:
            yield pool
        except BaseException:
            for worker in set(active_children()) - earlier:  # a search may run for hours
                worker.terminate()
            raise


@contextmanager
def _cluster(address: str) -> Iterator[Executor]:
    distributed = require("distributed", "dask")
    try:
        client = distributed.Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InvalidInput(f"cannot reach a Dask scheduler at {address!r}: {error}") from None
    with client:
        yield client.get_executor(pure=False)
