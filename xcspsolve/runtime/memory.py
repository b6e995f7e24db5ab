"""Gives freed memory back to the system, so that it no longer counts against a limit."""

import gc
from contextlib import suppress


def release_memory() -> None:
    import ctypes

    gc.collect()
    # Only glibc has this, and only glibc keeps so much.
    with suppress(AttributeError, OSError):
        ctypes.CDLL(None).malloc_trim(0)
