"""Thousands of parts as a few, since no planner takes a union of thousands."""

from collections.abc import Sequence

from ndlgen.data.store.parts import PYTHON_ROWS, Later, Part, Scratch

MANY = 100


def gathered(parts: Sequence[Part], scratch: Scratch) -> Sequence[Part]:
    """Parts of one arity. Those on a shelf become a table of their names, and small ones a file."""
    if len(parts) <= MANY:
        return parts
    from ndlgen.data.store.shelf import Piece, joined

    plain = [part.unwrapped for part in parts]
    loose = [part for part in plain if not isinstance(part, Piece)]
    found = [
        *joined(part for part in plain if isinstance(part, Piece)),
        *(part for part in loose if part.size > PYTHON_ROWS),
    ]
    if small := [part for part in loose if part.size <= PYTHON_ROWS]:
        rows = (row for part in small for row in part.rows())
        found.append(Later(small[0].arity, sum(p.size for p in small), lambda: rows, scratch))
    return found
