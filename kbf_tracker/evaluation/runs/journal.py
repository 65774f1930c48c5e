"""The scores so far, on disk as each run ends, so that no kind of interruption loses them."""

import json
import logging
import os
from contextlib import suppress
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any

from kbf_tracker.evaluation.runs.run import Outcome, Run
from kbf_tracker.io.bags.files import storage_kind
from kbf_tracker.io.files.frame_files import frame_files

_HEADING = b'{"format": "kbf-tracker journal", "version": 1}'
_KEPT = ("scores", "warnings", "read")

_log = logging.getLogger(__name__)


class Journal:
    """The outcomes of runs. Those with scores also go into the file, as a line of JSON each.

    With `resume` it starts with the file's, for runs whose settings and files have not changed.
    """

    def __init__(self, path: Path | None, runs: list[Run], resume: bool) -> None:
        self._path = path
        # Taken first, so that a file that changes during its run is scored again.
        self._fingerprints = _fingerprints(runs) if path else {}
        self._outcomes: dict[str, Outcome] = {}
        entries = read_entries(path) if path and path.exists() else {}
        for run in runs if resume else []:
            if entry := entries.get(self._fingerprints[repr(run)]):
                self._outcomes[repr(run)] = Outcome(run, **entry)
        if resume and not self._outcomes:
            _log.warning("%s has none of these runs, so all are performed", path)

    def outcome_of(self, run: Run) -> Outcome | None:
        return self._outcomes.get(repr(run))

    def add(self, outcome: Outcome) -> None:
        self._outcomes[repr(outcome.run)] = outcome
        if not self._path or not outcome.scores:
            return
        entry = {name: getattr(outcome, name) for name in _KEPT}
        line = json.dumps({"run": self._fingerprints[repr(outcome.run)], **entry})
        with self._path.open("ab") as stream:
            stream.write((b"" if stream.tell() else _HEADING) + b"\n" + line.encode())
            stream.flush()
            os.fsync(stream.fileno())

    def remove(self) -> None:
        """Delete the file, once nothing is left to resume."""
        if self._path:
            self._path.unlink(missing_ok=True)


def journal_beside(output: Path) -> Path:
    return output.with_name(f"{output.name}.journal")


def read_entries(path: Path) -> dict[str, dict[str, Any]]:
    """What a journal holds of each run, by the fingerprint of its settings and files."""
    heading, *lines = path.read_bytes().splitlines() or [_HEADING]
    if heading != _HEADING:
        raise ValueError(f"{path} is no journal of this version: move it, or give another --out")
    entries = {}
    for line in lines:
        # A power cut may have left half a line.
        with suppress(ValueError, KeyError, TypeError):
            entry = json.loads(line)
            entries[entry["run"]] = {name: entry[name] for name in _KEPT}
    return entries


def _fingerprints(runs: list[Run]) -> dict[str, str]:
    """By the `repr` of each run, a digest of its settings and of the state of its files."""
    state = cache(_state)
    described = {repr(run): [state(Path(place)) for place in run.inputs()] for run in runs}
    return {run: sha256(ascii((run, own)).encode()).hexdigest() for run, own in described.items()}


def _state(path: Path) -> tuple[int, int]:
    """The size and the latest change of a file, or of a folder's frames and storage files."""
    parts = [*frame_files(path), *filter(storage_kind, path.glob("*"))] if path.is_dir() else [path]
    found = [part.stat() for part in parts if part.exists()]
    return sum(own.st_size for own in found), max((own.st_mtime_ns for own in found), default=0)
