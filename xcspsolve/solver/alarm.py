"""Interrupts Python code that has outrun a time limit, in a program that has no other use for the timer."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from xcspsolve.runtime.processes import GRACE_SECONDS, LONGEST_TIMER


class Overrun(BaseException):
    """Not an Exception, so that nothing on the way takes it for a fault of its own."""


@contextmanager
def alarm(seconds: float | None) -> Iterator[None]:
    def ring(number: int, frame: object) -> None:
        raise Overrun

    free = signal.getsignal(signal.SIGALRM) == signal.SIG_DFL and not signal.getitimer(signal.ITIMER_REAL)[0]
    if not seconds or not free or threading.current_thread() is not threading.main_thread():
        yield
        return
    signal.signal(signal.SIGALRM, ring)
    try:
        signal.setitimer(signal.ITIMER_REAL, min(seconds + GRACE_SECONDS, LONGEST_TIMER))
        yield
    finally:
        try:
            signal.setitimer(signal.ITIMER_REAL, 0)
        finally:
            signal.signal(signal.SIGALRM, signal.SIG_DFL)
