"""The trackers and recorded tracks that the flags of `eval` ask for."""

import argparse
from itertools import product
from pathlib import Path
from typing import Any

from kbf_tracker import Tracker
from kbf_tracker.cli.options import overrides
from kbf_tracker.evaluation.followers import BASELINES, baseline_factory
from kbf_tracker.evaluation.runs import Contender
from kbf_tracker.io.configuration.parameter_file import ParameterFile, read_parameters
from kbf_tracker.pipeline.session import PARAMETERS, Session


def choose_contenders(arguments: argparse.Namespace) -> list[Contender]:
    """Raises ValueError, before any work, if one of them cannot run."""
    if arguments.detections and arguments.baseline:
        raise ValueError("OpenCV's trackers take no detections: give --baseline or --detections")
    for name in arguments.baseline:
        baseline_factory(name, arguments.models)
    chooses_ours = arguments.filter or arguments.config or arguments.set or arguments.detections
    contenders = [
        *(_ours(arguments) if chooses_ours or not arguments.tracks else []),
        *(Contender(name, baseline=name, models=arguments.models) for name in arguments.baseline),
        *(
            Contender(f"recorded {own}", recording=own, recording_format=arguments.tracks_format)
            for own in arguments.tracks
        ),
    ]
    return list({contender.name: contender for contender in contenders}.values())


def _ours(arguments: argparse.Namespace) -> list[Contender]:
    """Named after their configs, or else after their filters."""
    stems = [path.stem for path in arguments.config]
    contenders = []
    for path, filter_name in product(arguments.config or [None], arguments.filter or [None]):
        parameters = _parameters(arguments, path, filter_name)
        name = parameters["filter"]
        if path:
            is_clear = stems.count(path.stem) == 1 and path.stem not in BASELINES
            name = (path.stem if is_clear else str(path)) + (f"+{name}" if filter_name else "")
        contenders.append(Contender(name, parameters))
    return contenders


def _parameters(
    arguments: argparse.Namespace, path: Path | None, filter_name: str | None
) -> dict[str, Any]:
    """Detections go through the node's pipeline, so with them the node's parameters count too."""
    config = read_parameters(path) if path else ParameterFile({}, {})
    if not arguments.detections:
        return Tracker(parameters=config.tracker | overrides(arguments, filter_name)).parameters
    values = config.tracker | config.node | overrides(arguments, filter_name, PARAMETERS)
    values.pop("initial_boxes", None)
    return values | Session(values).tracker.parameters
