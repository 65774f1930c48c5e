"""Many runs, side by side, behind one progress bar."""

import multiprocessing
import signal
from concurrent.futures import (
    BrokenExecutor,
    Executor,
    Future,
    ProcessPoolExecutor,
    ThreadPoolExecutor,
    wait,
)
from contextlib import suppress
from typing import Any

from tqdm import tqdm

from kbf_tracker.evaluation.runs import Outcome, Run, perform
from kbf_tracker.io.threads import limit_threads

_REFRESH_SECONDS = 0.2
_BAR = "{percentage:3.0f}%|{bar}| {n:.0f}/{total} runs, {remaining} left"

# What a worker shares with the main process: each run's progress, and the signal to stop.
_shared: dict[str, Any] = {}


def perform_all(runs: list[Run], jobs: int) -> list[Outcome]:
    """The outcomes in the runs' order. After Ctrl-C, those that are finished."""
    context = multiprocessing.get_context("spawn")
    progress, stop = context.RawArray("d", len(runs)), context.RawValue("b")
    executor: Executor
    if min(jobs, len(runs)) == 1:
        executor = ThreadPoolExecutor(1, initializer=_share, initargs=(progress, stop))
    else:
        executor = ProcessPoolExecutor(
            min(jobs, len(runs)), context, _start_process, (progress, stop)
        )
    futures: list[Future[Outcome | None]] = []
    try:
        with suppress(KeyboardInterrupt):
            futures.extend(executor.submit(_work, run, index) for index, run in enumerate(runs))
            with tqdm(
                total=len(runs), bar_format=_BAR, leave=False, disable=None, smoothing=0
            ) as bar:
                while wait(futures, _REFRESH_SECONDS).not_done:
                    bar.update(sum(progress) - bar.n)
    finally:
        stop.value = True
        executor.shutdown(cancel_futures=True)
    outcomes = [_outcome(run, future) for run, future in zip(runs, futures, strict=False)]
    return [outcome for outcome in outcomes if outcome]


def _share(progress: Any, stop: Any) -> None:
    _shared.update(progress=progress, stop=stop)
    limit_threads()


def _start_process(progress: Any, stop: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _share(progress, stop)


def _work(run: Run, index: int) -> Outcome | None:
    def on_progress(share: float) -> None:
        if _shared["stop"].value:
            raise KeyboardInterrupt
        _shared["progress"][index] = share

    try:
        outcome = perform(run, on_progress)
    except KeyboardInterrupt:
        return None
    _shared["progress"][index] = 1
    return outcome


def _outcome(run: Run, future: Future[Outcome | None]) -> Outcome | None:
    try:
        return None if future.cancelled() else future.result()
    except BrokenExecutor:
        return Outcome(run, error="a worker process died: if memory ran out, use fewer --jobs")
