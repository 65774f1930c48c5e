"""Fit the weights of the evidence to the logs of log_evidence.py, cross-validated by sequence.

Each logged choice is among some boxes and "none of them", so the model is a conditional logit with
a ridge. The terms that are fitted are those named in the file of weights, which is rewritten.
"""

import argparse
import json
from pathlib import Path
from typing import NamedTuple

import numpy as np

from kbf_tracker.cli.table import format_table
from kbf_tracker.core.targets.weights import WEIGHTS_FILE

RIDGE, FOLDS, SHORTEST_TRIAL = 2e-4, 5, 60
# Tuned, and added to the fitted weights. The trials are far harder than most video, so a hypothesis
# gets the benefit of the doubt: less so if it was found, and not if a detector can tell. And a
# wrong pairing with a detection costs more than a missed one. The embedding's ratio has a fit of
# its own. A target that a detector or the embedding can find again is given less benefit.
SHIFTS = {
    "hypotheses": {
        "constant now": 0.95,
        "constant at_birth": -0.4,
        "detector.detected now": -0.95,
        "detector.missed now": -0.95,
        "detector.coverage at_birth": -2.2,
        "embedding.log_ratio now": 1.0,
        "embedding.knows now": -1.1,
        "embedding.missed now": -1.0,
    },
    "detections": {"constant": -1.0, "embedding.log_ratio": 1.0},
    "bystanders": {"constant": 0.5},
}
# Sequences whose names start alike show one scene, and stay in one fold.
SCENES = {"mot16_11": "MOT16-11", "Jogging": "Jogging"}


class Choices(NamedTuple):
    """One row for each box. Those of a choice are adjacent, and `is_first` marks where it starts.

    values (n, terms); the others are (n,). A choice's labels sum to at most one.
    """

    values: np.ndarray
    offsets: np.ndarray
    labels: np.ndarray
    importance: np.ndarray
    is_first: np.ndarray
    scenes: np.ndarray

    def where(self, chosen):
        return Choices(*(column[chosen] for column in self))

    def chances(self, weights):
        """Each box's chance (n,), and the mean cross-entropy."""
        starts, log_odds = np.flatnonzero(self.is_first), self.values @ weights + self.offsets
        log_totals = np.logaddexp(np.logaddexp.reduceat(log_odds, starts), 0)
        loss = self.importance[starts] @ log_totals - (self.importance * self.labels) @ log_odds
        chances = np.exp(log_odds - log_totals[np.cumsum(self.is_first) - 1])
        return chances, loss / self.importance[starts].sum()


def fit(choices, ridge=RIDGE):
    """The weights (terms,), by Newton's method."""
    values, starts = choices.values, np.flatnonzero(choices.is_first)
    shares = choices.importance / choices.importance[starts].sum()

    def cost(weights):
        return choices.chances(weights)[1] + ridge * weights @ weights / 2

    weights = np.zeros(values.shape[1])
    while True:
        chances, before = choices.chances(weights)[0], cost(weights)
        gradient = (shares * (chances - choices.labels)) @ values + ridge * weights
        means = np.add.reduceat(chances[:, None] * values, starts)
        curvature = values.T * (shares * chances) @ values - means.T * shares[starts] @ means
        step = np.linalg.solve(curvature + ridge * np.eye(len(weights)), gradient)
        if step @ gradient < 1e-9:
            return weights
        while cost(weights - step) > before:
            step /= 2
        weights = weights - step


def scene_of(name):
    return next((scene for start, scene in SCENES.items() if name.startswith(start)), name)


def read(paths, table, terms):
    """Trials weigh equally, unless they are very short. A term that a log lacks was zero."""
    parts, shortest = [], 1 if table == "embedding" else SHORTEST_TRIAL
    for log in (own for own in map(np.load, paths) if table in own):
        rows, names = log[table].astype(float), log[f"{table}_terms"].tolist()
        is_first, trials = np.diff(rows[:, 0], prepend=-1) != 0, rows[:, 1].astype(int)
        importance = 1 / np.maximum(np.bincount(trials, is_first), shortest)[trials]
        values = rows[:, 4:] @ np.equal.outer(names, list(terms))
        scenes = np.full(len(rows), scene_of(str(log["sequence"])))
        parts.append((values, rows[:, 2], rows[:, 3], importance, is_first, scenes))
    if not parts:
        raise SystemExit(f"the logs have nothing for {table}: leave it out of --tables")
    return Choices(*map(np.concatenate, zip(*parts, strict=True)))


def folds_of(choices):
    """The scenes of each fold. They are dealt out by importance, so large ones lie apart."""
    scenes, index = np.unique(choices.scenes, return_inverse=True)
    order = scenes[np.argsort(-np.bincount(index, choices.importance * choices.is_first))]
    return [order[first::FOLDS].tolist() for first in range(min(FOLDS, len(order)))]


def cross_validated(choices, ridge=RIDGE):
    """The mean cross-entropy of choices whose scenes were not in the fit."""
    losses, sizes = [], []
    for scenes in folds_of(choices):
        is_held = np.isin(choices.scenes, scenes)
        losses.append(choices.where(is_held).chances(fit(choices.where(~is_held), ridge))[1])
        sizes.append(choices.importance[is_held & choices.is_first].sum())
    return np.average(losses, weights=sizes)


def refitted(document, table, choices):
    """The weights of a table by their names."""
    shifts, weights = SHIFTS.get(table, {}), zip(document[table], fit(choices), strict=True)
    return {term: round(float(weight) + shifts.get(term, 0), 3) for term, weight in weights}


def write(path, document):
    path.write_text(json.dumps(document, indent=1) + "\n", encoding="utf-8")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("logs", type=Path, nargs="+", help="folders of logs")
    parser.add_argument("--weights", type=Path, default=WEIGHTS_FILE)
    parser.add_argument("--tables", nargs="+", help="fit only these")
    parser.add_argument("--folds", type=Path, help="a folder of fits that each lack one crowd")
    arguments = parser.parse_args()
    paths = sorted(path for folder in arguments.logs for path in folder.glob("*.npz"))
    document = json.loads(arguments.weights.read_text(encoding="utf-8"))
    rows, tables = [["table", "terms", "choices", "cross-entropy", "cross-validated"]], {}
    for table in arguments.tables or document:
        choices = tables[table] = read(paths, table, document[table])
        document[table] = refitted(document, table, choices)
        losses = choices.chances(fit(choices))[1], cross_validated(choices)
        counts = len(document[table]), choices.is_first.sum()
        rows.append([table, *map(str, counts), *(f"{loss:.3f}" for loss in losses)])
    print(format_table(rows))
    write(arguments.weights, document)
    if arguments.folds:
        write_folds(arguments.folds, document, tables)


def write_folds(folder, document, tables):
    """For each crowd, refit the tables without it. The file's other tables stay as they are."""
    folder.mkdir(parents=True, exist_ok=True)
    crowds = [own.scenes for table, own in tables.items() if table != "hypotheses"]
    for crowd in np.unique(np.concatenate(crowds)):
        path = folder / f"{crowd}.json"
        fold = document | (json.loads(path.read_text(encoding="utf-8")) if path.exists() else {})
        for table, choices in tables.items():
            fold[table] = refitted(document, table, choices.where(choices.scenes != crowd))
        write(path, fold)


if __name__ == "__main__":
    main()
