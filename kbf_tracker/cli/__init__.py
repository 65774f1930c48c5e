"""The `kbf-tracker` command."""

import argparse
import io
import logging
import os
import re
import sys
from collections.abc import Sequence
from importlib import import_module
from types import ModuleType

from kbf_tracker.cli.interrupts import INTERRUPTED, leaving_at_once, raising_interrupts
from kbf_tracker.io.libraries.memory import is_out_of_memory

# Their modules take a second to load, which happens only once Ctrl-C is taken care of.
_COMMANDS = {
    "track": "track",
    "check": "check",
    "eval": "evaluate",
    "reproduce": "reproduce",
    "weights": "weights",
}
_BAD_INPUT = 1
_NO_MEMORY = "out of memory: use smaller images, fewer particles or jobs, or allow more memory"


def make_parser() -> argparse.ArgumentParser:
    """Each command is a module with `add_arguments`, `run`, an `EXAMPLE`, and its help on top."""
    parser = argparse.ArgumentParser(
        prog="kbf-tracker", description="Track objects in recordings, and score trackers."
    )
    commands = parser.add_subparsers(dest="command", required=True)
    for name in _COMMANDS:
        module = _module(name)
        summary, example = module.__doc__, f"example: kbf-tracker {name} {module.EXAMPLE}"
        module.add_arguments(
            commands.add_parser(name, help=summary, description=summary, epilog=example)
        )
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Exit status: 0, 1 for bad input, 2 for bad usage, 130 after Ctrl-C."""
    try:
        with leaving_at_once():
            arguments = make_parser().parse_args(_joined(sys.argv[1:] if argv is None else argv))
            _set_up()
        with raising_interrupts():
            return _module(arguments.command).run(arguments)
    except BrokenPipeError:
        # The reader, `head` perhaps, has seen enough. Python flushes once more as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except KeyboardInterrupt as interrupt:
        print("interrupted", *interrupt.args, sep=": ", file=sys.stderr)
        return INTERRUPTED
    except Exception as error:
        if not (is_out_of_memory(error) or isinstance(error, ValueError | OSError)):
            raise
        print("error:", _NO_MEMORY if is_out_of_memory(error) else error, file=sys.stderr)
        return _BAD_INPUT


def _module(command: str) -> ModuleType:
    return import_module(f"{__name__}.{_COMMANDS[command]}")


def _set_up() -> None:
    from kbf_tracker.pipeline.threads import limit_threads

    logging.basicConfig(format="warning: %(message)s")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    limit_threads()


def _joined(argv: Sequence[str]) -> list[str]:
    """argparse would take the value in `--box -5,10,40,40` for a flag."""
    words: list[str] = []
    for word in argv:
        if words[-1:] == ["--box"] and re.match(r"-[\d.]", word):
            words[-1] += f"={word}"
        else:
            words.append(word)
    return words
