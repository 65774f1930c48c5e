"""Workers on a Dask cluster. They read the recordings themselves, under the same paths."""

import logging
import os
import threading
import time
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any
from uuid import uuid4

from distributed import Client, Event, KilledWorker, get_worker

from kbf_tracker.evaluation.runs.performing import perform
from kbf_tracker.evaluation.runs.run import Outcome, Run
from kbf_tracker.pipeline.threads import limit_threads

_CONNECTING_SECONDS = 10
_REPORTING_SECONDS = 0.5

# A run takes over its process's working directory and warnings, so threads take turns.
_one_at_a_time = threading.Lock()
_log = logging.getLogger(__name__)


class ClusterWorkers:
    """Dask gives the run of a worker that dies to another."""

    def __init__(self, address: str, runs: int) -> None:
        # It would log a traceback for each failure that is explained here in a line.
        for name in ("distributed", "distributed.client"):
            logging.getLogger(name).setLevel(logging.CRITICAL)
        try:
            self._client = Client(address, timeout=_CONNECTING_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError):
            raise ValueError(
                f"no Dask scheduler answers at {address!r}: start `dask scheduler`, "
                "and give its address, such as tcp://HOST:8786"
            ) from None
        if not self._client.nthreads():
            _log.warning("%s has no workers yet: waiting for `dask worker %s`", address, address)
        self.progress = [0.0] * runs
        # It names the workers' reports of progress, and an event that is set while they are wanted.
        self._channel = f"kbf-tracker-{uuid4()}"
        self._wanted = Event(self._channel, self._client)
        self._wanted.set()
        self._client.subscribe_topic(self._channel, self._note_progress)
        self._executor = self._client.get_executor(pure=False)

    def submit(self, run: Run, index: int) -> "Future[Outcome]":
        future = self._executor.submit(_work, run, index, self._channel, Path.cwd())
        future.add_done_callback(lambda _: self._note_progress((None, (index, 1.0))))
        return future

    def explain(self, failure: BaseException) -> str:
        if isinstance(failure, KilledWorker):
            return "several workers died on this run: if memory ran out, raise --memory-limit"
        return f"the cluster failed with {failure!r}: install this kbf_tracker on all its machines"

    def close(self) -> None:
        if self._client.status == "running":
            with suppress(OSError):
                self._wanted.clear()
        self._client.close()

    def _note_progress(self, event: tuple[Any, tuple[int, float]]) -> None:
        index, share = event[1]
        self.progress[index] = max(self.progress[index], share)


class _UnwantedError(Exception):
    """The command that asked for this run has ended."""


def _work(run: Run, index: int, channel: str, directory: Path) -> Outcome:
    worker, wanted, reported_at = get_worker(), Event(channel), -_REPORTING_SECONDS

    def on_progress(share: float) -> None:
        nonlocal reported_at
        if time.monotonic() - reported_at >= _REPORTING_SECONDS:
            reported_at = time.monotonic()
            worker.log_event(channel, (index, share))
            if not wanted.is_set():
                raise _UnwantedError

    with _one_at_a_time, _working_in(directory):
        limit_threads()
        return perform(run, on_progress)


@contextmanager
def _working_in(directory: Path) -> Iterator[None]:
    """Relative paths mean what they do to the user. Absolute ones work without that folder."""
    before = Path.cwd()
    with suppress(OSError):
        os.chdir(directory)
    try:
        yield
    finally:
        os.chdir(before)
