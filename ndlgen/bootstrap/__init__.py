"""A first mapping and ontology for some tables, for their owner to edit.

`schemas` chooses the tables, `survey` finds their keys and datatypes, and `turtle` writes them up.
"""

from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

from ndlgen.bootstrap.schemas import chosen_tables
from ndlgen.bootstrap.survey import surveyed
from ndlgen.bootstrap.turtle import Draft
from ndlgen.data.options import DataOptions
from ndlgen.engines import RunOptions
from ndlgen.engines.registry import database_opener
from ndlgen.pipeline.tables import open_tables


def bootstrap(
    data: Sequence[Path],
    reading: DataOptions,
    connect: str | None,
    base: str,
    schemas: Sequence[str] = (),
) -> dict[str, str]:
    """The text of each file, for the tables on a server or else for those among some data."""
    server = database_opener(None, RunOptions(connect=connect))
    with closing(server()) if server else open_tables(data, reading) as database:
        draft = Draft(surveyed(chosen_tables(database, schemas), database), base)
    return {"mapping.ttl": draft.mapping(), "ontology.ttl": draft.ontology()}
