"""Many runs, side by side, behind one progress bar."""

import logging
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait
from typing import Protocol

from tqdm import tqdm

from kbf_tracker.evaluation.runs.journal import Journal
from kbf_tracker.evaluation.runs.local import LocalWorkers
from kbf_tracker.evaluation.runs.run import Outcome, Run

_REFRESH_SECONDS = 0.2
_BAR = "{percentage:3.0f}%|{bar}| {n:.0f}/{total} runs, {remaining} left"

_log = logging.getLogger(__name__)


class Workers(Protocol):
    """Where runs are performed. `progress` holds the finished share of each, by its index."""

    @property
    def progress(self) -> Sequence[float]: ...
    def submit(self, run: Run, index: int) -> "Future[Outcome]": ...
    def explain(self, failure: BaseException) -> str: ...
    def close(self) -> None: ...


def perform_all(runs: list[Run], journal: Journal, jobs: int, cluster: str | None) -> list[Outcome]:
    """The outcomes in the runs' order. After an interruption, those that are finished."""
    if waiting := [run for run in runs if not journal.outcome_of(run)]:
        _perform(waiting, _workers(len(waiting), jobs, cluster), journal.add)
    return list(filter(None, map(journal.outcome_of, runs)))


def _workers(runs: int, jobs: int, cluster: str | None) -> Workers:
    if not cluster:
        return LocalWorkers(jobs, runs)
    # Dask is an extra.
    from kbf_tracker.evaluation.runs.cluster import ClusterWorkers

    return ClusterWorkers(cluster, runs)


def _perform(runs: list[Run], workers: Workers, on_finished: Callable[[Outcome], None]) -> None:
    pending: dict[Future[Outcome], Run] = {}
    try:
        for index, run in enumerate(runs):
            pending[workers.submit(run, index)] = run
        for future in _as_finished(pending, workers):
            on_finished(_outcome(future, pending[future], workers))
            del pending[future]
    except KeyboardInterrupt:
        for future in pending:
            if future.done() and not future.cancelled() and not future.exception():
                on_finished(future.result())
    except CancelledError:
        _log.warning("the cluster's scheduler went away, or cancelled the runs")
    finally:
        workers.close()


def _as_finished(
    pending: dict["Future[Outcome]", Run], workers: Workers
) -> Iterator["Future[Outcome]"]:
    with tqdm(total=len(pending), bar_format=_BAR, leave=False, disable=None, smoothing=0) as bar:
        while pending:
            wait(pending, _REFRESH_SECONDS, FIRST_COMPLETED)
            yield from sorted(filter(Future.done, pending), key=Future.cancelled)
            bar.update(sum(workers.progress) - bar.n)


def _outcome(future: "Future[Outcome]", run: Run, workers: Workers) -> Outcome:
    try:
        return future.result()
    except CancelledError:
        raise
    except Exception as failure:
        return Outcome(run, error=workers.explain(failure))
