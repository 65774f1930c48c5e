"""Workers on this machine."""

import multiprocessing
import signal
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from typing import Any

from kbf_tracker.evaluation.runs.performing import perform
from kbf_tracker.evaluation.runs.run import Outcome, Run
from kbf_tracker.pipeline.threads import limit_threads

_CONTEXT = multiprocessing.get_context("spawn")

# What a worker shares with the main process: each run's progress, and the signal to stop.
_shared: dict[str, Any] = {}


class LocalWorkers:
    """A process for each job, or a thread if there is only one."""

    def __init__(self, jobs: int, runs: int) -> None:
        self.progress: Any = _CONTEXT.RawArray("d", runs)
        self._stop = _CONTEXT.RawValue("b")
        shared, workers = (self.progress, self._stop), min(jobs, runs)
        self._executor: Executor = (
            ProcessPoolExecutor(workers, _CONTEXT, _start_process, shared)
            if workers > 1
            else ThreadPoolExecutor(1, initializer=_share, initargs=shared)
        )

    def submit(self, run: Run, index: int) -> "Future[Outcome]":
        return self._executor.submit(_work, run, index)

    def explain(self, failure: BaseException) -> str:
        return "a worker process died: if memory ran out, use fewer --jobs"

    def close(self) -> None:
        self._stop.value = True
        self._executor.shutdown(cancel_futures=True)


def _share(progress: Any, stop: Any) -> None:
    _shared.update(progress=progress, stop=stop)
    limit_threads()


def _start_process(progress: Any, stop: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _share(progress, stop)


def _work(run: Run, index: int) -> Outcome:
    def on_progress(share: float) -> None:
        if _shared["stop"].value:
            raise KeyboardInterrupt
        _shared["progress"][index] = share

    outcome = perform(run, on_progress)
    _shared["progress"][index] = 1
    return outcome
