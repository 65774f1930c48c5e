"""The outcomes of an evaluation as one plain document, which is also its JSON file."""

from dataclasses import asdict
from typing import Any

import numpy as np

from kbf_tracker.evaluation.metrics.long_term import f_score
from kbf_tracker.evaluation.runs import Outcome, Run
from kbf_tracker.evaluation.scores import MEASURES, Scores

Results = dict[str, Any]

FORMAT_VERSION = 1
_CURVES = ("success_curve", "precision_curve")


def collect(runs: list[Run], outcomes: list[Outcome]) -> Results:
    """What was asked for and what came of it. `outcomes` lacks the runs that were interrupted."""
    contenders = {run.contender.name: run.contender for run in runs}
    sequences = {run.sequence.name: run.sequence for run in runs}
    seeds: dict[tuple[str, str], list[Scores | None]] = {}
    scored = {_key(outcome.run): outcome.scores for outcome in outcomes}
    for run in runs:
        seeds.setdefault(_key(run)[:2], []).append(scored.get(_key(run)))

    def summaries(names: list[str]) -> Results:
        return {own: _summary([seeds[name, own] for name in names]) for own in contenders}

    return {
        "format_version": FORMAT_VERSION,
        "interrupted": len(outcomes) < len(runs),
        "trackers": {
            name: {"parameters": own.parameters, "conditions": asdict(runs[0].conditions)}
            for name, own in contenders.items()
        },
        "summary": summaries(list(sequences)),
        "sequences": {
            name: {"path": str(sequence.path), "summary": summaries([name])}
            for name, sequence in sequences.items()
        },
        "runs": [_described(outcome) for outcome in outcomes],
    }


def _key(run: Run) -> tuple[str, str, int | None]:
    return run.sequence.name, run.contender.name, run.seed


def _summary(sequences: list[list[Scores | None]]) -> Results:
    """Over the sequences that have scores for every seed. Sequences weigh equally."""
    whole = [[s for s in seeds if s] for seeds in sequences if all(seeds)]
    by_seed = list(zip(*whole, strict=True))
    summary: Results = {"sequences": len(whole), "seeds": len(by_seed)}
    for measure in MEASURES:
        values = [_over_sequences(seed, measure) for seed in by_seed]
        summary[measure] = _figure([value for value in values if value is not None])
    for curve in _CURVES:
        curves = [scores[curve] for seed in by_seed for scores in seed]
        summary[curve] = np.mean(curves, axis=0).tolist() if curves else None
    bins = [own for seed in by_seed for scores in seed if (own := scores.get("reliability"))]
    sums = {name: np.sum([own[name] for own in bins], axis=0) for name in (bins[0] if bins else ())}
    summary["reliability"] = {name: values.tolist() for name, values in sums.items()} or None
    return summary


def _over_sequences(sequences: tuple[Scores, ...], measure: str) -> float | None:
    values = [scores[measure] for scores in sequences if scores.get(measure) is not None]
    if not values:
        return None
    if measure == "long_term_f":
        parts = [(own["long_term_precision"], own["long_term_recall"]) for own in sequences]
        return f_score(*np.mean(parts, axis=0).tolist())
    return float(np.sum(values) if measure == "identity_switches" else np.mean(values))


def _figure(seeds: list[float]) -> Results | None:
    if not seeds:
        return None
    spread = float(np.std(seeds, ddof=1)) if len(seeds) > 1 else None
    return {"mean": float(np.mean(seeds)), "spread": spread}


def _described(outcome: Outcome) -> Results:
    return {
        **dict(zip(("sequence", "tracker", "seed"), _key(outcome.run), strict=True)),
        "scores": outcome.scores,
        "error": outcome.error,
        "warnings": outcome.warnings,
        "read": outcome.read,
    }
