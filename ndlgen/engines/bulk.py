"""Writing many facts to a file by DuckDB, in the form that another engine loads fastest."""

from pathlib import Path

from ndlgen.data import Dataset, database
from ndlgen.engines.protocol import Deadline
from ndlgen.logic import Predicate


def copy(
    data: Dataset, predicate: Predicate, path: Path, form: str, deadline: Deadline, cells: str = "*"
) -> None:
    """``form`` is the options of DuckDB's COPY, and ``cells`` what to select of c0 and c1."""

    def attempt() -> None:
        rows = f"SELECT {cells} FROM ({data.select(predicate)})"
        session.execute(f"COPY ({rows}) TO {database.string(str(path))} ({form})")

    with database.session(path.with_suffix(".spill"), check=deadline.remaining) as session:
        data.retrying(attempt, [predicate], session)
