"""Many runs, side by side, behind one progress bar."""

import multiprocessing
import signal
from concurrent.futures import (
    Executor,
    Future,
    ProcessPoolExecutor,
    ThreadPoolExecutor,
    wait,
)
from typing import Any

from tqdm import tqdm

from kbf_tracker.evaluation.runs import Outcome, Run, perform
from kbf_tracker.pipeline.threads import limit_threads

_CONTEXT = multiprocessing.get_context("spawn")
_DIED = "a worker process died: if memory ran out, use fewer --jobs"
_REFRESH_SECONDS = 0.2
_BAR = "{percentage:3.0f}%|{bar}| {n:.0f}/{total} runs, {remaining} left"

# What a worker shares with the main process: each run's progress, and the signal to stop.
_shared: dict[str, Any] = {}


def perform_all(runs: list[Run], jobs: int) -> list[Outcome]:
    """The outcomes in the runs' order. After Ctrl-C, those that are finished."""
    progress, stop = _CONTEXT.RawArray("d", len(runs)), _CONTEXT.RawValue("b")
    executor = _executor(min(jobs, len(runs)), progress, stop)
    futures: list[Future[Outcome]] = []
    try:
        futures.extend(executor.submit(_work, run, index) for index, run in enumerate(runs))
        _await(futures, progress)
    except KeyboardInterrupt:
        finished = [future for future in futures if future.done() and not future.exception()]
        return [future.result() for future in finished]
    finally:
        stop.value = True
        executor.shutdown(cancel_futures=True)
    return [
        Outcome(run, error=_DIED) if future.exception() else future.result()
        for run, future in zip(runs, futures, strict=True)
    ]


def _executor(workers: int, progress: Any, stop: Any) -> Executor:
    if workers == 1:
        return ThreadPoolExecutor(1, initializer=_share, initargs=(progress, stop))
    return ProcessPoolExecutor(workers, _CONTEXT, _start_process, (progress, stop))


def _await(futures: list[Future[Outcome]], progress: Any) -> None:
    with tqdm(total=len(futures), bar_format=_BAR, leave=False, disable=None, smoothing=0) as bar:
        while wait(futures, _REFRESH_SECONDS).not_done:
            bar.update(sum(progress) - bar.n)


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
