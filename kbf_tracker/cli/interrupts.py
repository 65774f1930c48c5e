"""Ctrl-C and SIGTERM, from the first import to the end of a command."""

import os
import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager

INTERRUPTED = 130


@contextmanager
def leaving_at_once() -> Iterator[None]:
    """For imports, when there is nothing to save, and libraries would print a KeyboardInterrupt."""

    def leave(*_: object) -> None:
        os.write(2, b"interrupted\n")
        os._exit(INTERRUPTED)

    with _handled_by(leave):
        yield


@contextmanager
def raising_interrupts() -> Iterator[None]:
    """Either signal ends the block in a KeyboardInterrupt, even if a library disguises it."""
    received = []

    def interrupt(number: int, _: object) -> None:
        received.append(number)
        raise KeyboardInterrupt

    try:
        with _handled_by(interrupt):
            yield
    except Exception:
        if received:
            raise KeyboardInterrupt from None
        raise


@contextmanager
def _handled_by(handler: Callable[[int, object], None]) -> Iterator[None]:
    # A shell makes its background jobs ignore Ctrl-C.
    heeded = [n for n in (signal.SIGINT, signal.SIGTERM) if signal.getsignal(n) != signal.SIG_IGN]
    before = {number: signal.signal(number, handler) for number in heeded}
    try:
        yield
    finally:
        for number, previous in before.items():
            signal.signal(number, previous)
