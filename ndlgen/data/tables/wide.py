"""What to say of a table that has more columns than a fact."""

import re
import shlex
from collections.abc import Sequence

from ndlgen.errors import InputError, Location


def way_in(table: str, columns: Sequence[str], arity: int, predicate: str | None = None) -> str:
    """
    >>> print(way_in("staff", ["id", "pay, net", "since"], 2, "earns"))
    read its columns by name, as with --map 'staff(id,"pay, net")=earns'
    """
    names = ",".join(map(_quoted, columns[:arity]))
    line = shlex.quote(f"{_quoted(table)}({names})={predicate or table}")
    return f"read its columns by name, as with --map {line}"


def too_wide(
    table: str, columns: Sequence[str], arity: int, location: Location | None
) -> InputError:
    message = f"the columns are {', '.join(columns)}, but a fact of {table} has {arity}"
    return InputError(
        message, location, way_in(table, columns, arity) if len(columns) > arity else None
    )


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"' if re.search(r'[,()".]|\A\s|\s\Z', name) else name
