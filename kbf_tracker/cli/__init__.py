"""The `kbf-tracker` command."""

import argparse
import io
import logging
import os
import re
import signal
import sys
from collections.abc import Sequence

from kbf_tracker.cli import evaluate, reproduce, track, weights
from kbf_tracker.pipeline.threads import limit_threads

_COMMANDS = {"track": track, "eval": evaluate, "reproduce": reproduce, "weights": weights}
_BAD_INPUT, _INTERRUPTED = 1, 130


def make_parser() -> argparse.ArgumentParser:
    """Each command is a module with `add_arguments` and `run`; its docstring is its help."""
    parser = argparse.ArgumentParser(
        prog="kbf-tracker", description="Track objects in recordings, and score trackers."
    )
    commands = parser.add_subparsers(dest="command", required=True)
    for name, module in _COMMANDS.items():
        module.add_arguments(
            commands.add_parser(name, help=module.__doc__, description=module.__doc__)
        )
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Exit status: 0, 1 for bad input, 2 for bad usage, 130 after Ctrl-C."""
    arguments = make_parser().parse_args(_joined(sys.argv[1:] if argv is None else argv))
    logging.basicConfig(format="warning: %(message)s")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    limit_threads()
    on_terminate = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        return _COMMANDS[arguments.command].run(arguments)
    except BrokenPipeError:
        # The reader, `head` perhaps, has seen enough. Python flushes once more as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (ValueError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return _BAD_INPUT
    except KeyboardInterrupt as interrupt:
        print("interrupted", *interrupt.args, sep=": ", file=sys.stderr)
        return _INTERRUPTED
    finally:
        signal.signal(signal.SIGTERM, on_terminate)


def _joined(argv: Sequence[str]) -> list[str]:
    """argparse would take the value in `--box -5,10,40,40` for a flag."""
    words: list[str] = []
    for word in argv:
        if words[-1:] == ["--box"] and re.match(r"-[\d.]", word):
            words[-1] += f"={word}"
        else:
            words.append(word)
    return words
