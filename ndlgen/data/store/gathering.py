"""Thousands of parts as a few, since no planner takes a union of thousands."""

from collections.abc import Iterator, Sequence

from ndlgen.data.store.parts import PYTHON_ROWS, Later, Part, Scratch
from ndlgen.data.store.shelf import Piece, joined
from ndlgen.logic import Row

MANY = 100


def gathered(parts: Sequence[Part], scratch: Scratch) -> Sequence[Part]:
    """Parts of one arity. Those on a shelf become a table of their names, and small ones a file."""
    if len(parts) <= MANY:
        return parts
    plain = [part.unwrapped for part in parts]
    loose = [part for part in plain if not isinstance(part, Piece)]
    found = [
        *joined(part for part in plain if isinstance(part, Piece)),
        *(part for part in loose if part.size > PYTHON_ROWS),
    ]
    if small := [part for part in loose if part.size <= PYTHON_ROWS]:

        def rows() -> Iterator[Row]:
            return (row for part in small for row in part.rows())

        found.append(Later(small[0].arity, sum(part.size for part in small), rows, scratch))
    return found
