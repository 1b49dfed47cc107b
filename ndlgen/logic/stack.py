"""Room for recursion that is as deep as a query is long, or an expression is nested."""

import sys

_HEADROOM = 1000


def allow_frames(frames: int) -> None:
    """Raise Python's recursion limit if need be.

    It is never lowered again, since another thread may depend on it. Frames of pure Python take no
    C stack, so a high limit is safe.
    """
    sys.setrecursionlimit(max(sys.getrecursionlimit(), _HEADROOM + frames))
