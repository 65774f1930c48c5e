"""Every line of public_surface.txt is promised to users. Add lines; never change or drop one."""

import argparse
import inspect
import re
from dataclasses import fields
from pathlib import Path

import kbf_tracker
from kbf_tracker import Box, Region, Track, Tracker
from kbf_tracker.cli import make_parser
from kbf_tracker.core.parameters import describe
from kbf_tracker.core.targets.config import declared_parameters
from kbf_tracker.io.results.track_files import CSV_COLUMNS
from kbf_tracker.pipeline.settings import NodeSettings
from kbf_tracker.ros.launch_arguments import ARGUMENTS

ROOT = Path(__file__).resolve().parents[1]


def arguments(method):
    for place, argument in list(enumerate(inspect.signature(method).parameters.values()))[1:]:
        how = "by keyword" if argument.kind == argument.KEYWORD_ONLY else f"at {place}"
        default = "" if argument.default is argument.empty else f" = {argument.default}"
        yield f"{argument.name} {how}{default}"


def python_names():
    yield from (f"name {name}" for name in kbf_tracker.__all__)
    for kind in (Tracker, Track):
        for name, member in vars(kind).items():
            if isinstance(member, property):
                yield f"attribute {kind.__name__}.{name}"
            elif kind is Tracker and callable(member) and not re.match(r"_[a-z]", name):
                yield f"method Tracker.{name}"
                yield from (f"argument Tracker.{name} {text}" for text in arguments(member))
    yield from (f"attribute Track.{field.name}" for field in fields(Track))
    yield from (f"tuple {kind.__name__} {' '.join(kind._fields)}" for kind in (Box, Region))


def parameters():
    for name, declared in (declared_parameters() | describe(NodeSettings)).items():
        yield f"parameter {name} {type(declared.default).__name__}"
        yield from (f"choice {name} {choice}" for choice in declared.choices)


def commands():
    (group,) = (a for a in make_parser()._actions if isinstance(a, argparse._SubParsersAction))
    for command, parser in group.choices.items():
        for action in parser._actions:
            yield from (f"flag {command} {flag}" for flag in action.option_strings or [action.dest])
    for name in re.findall(r'"([\w-]+) = kbf_tracker', (ROOT / "setup.py").read_text()):
        yield f"executable {name}"
    yield from (f"column {place} {name}" for place, name in enumerate(CSV_COLUMNS))


def ros_interface():
    yield from (f"launch argument {name}" for name in ARGUMENTS)
    for path in (ROOT / "kbf_tracker/ros").rglob("*.py"):
        yield from (
            f"topic or service {n}" for n in re.findall(r'"(~/\w+)"', path.read_text("utf-8"))
        )
    # Any change to a message, even a new field, makes recorded bags another type.
    for path in (ROOT / "kbf_msgs").glob("*/*.[ms][sr][gv]"):
        lines = (
            " ".join(line.split("#")[0].split()) for line in path.read_text("utf-8").splitlines()
        )
        yield f"{path.name}: {'; '.join(filter(None, lines))}"


def surface():
    return {*python_names(), *parameters(), *commands(), *ros_interface()}


def test_the_surface_is_the_recorded_one():
    recorded = set((ROOT / "test/public_surface.txt").read_text("utf-8").splitlines())
    assert not recorded - surface(), "these were promised"
    assert not surface() - recorded, "record these, if they are meant to be public for good"
