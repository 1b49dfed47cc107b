"""A first mapping and ontology for some tables, for their owner to edit."""

from ndlgen.bootstrap.survey import surveyed
from ndlgen.bootstrap.turtle import Draft
from ndlgen.errors import InputError
from ndlgen.mapping.database import Database


def bootstrap(database: Database, base: str) -> dict[str, str]:
    """The text of each file."""
    tables = [database.opened(listed) for listed in database.listing if listed.is_visible]
    if not tables:
        raise InputError(
            "there are no tables", hint="give CSV or Parquet files, a DuckDB file, or --connect"
        )
    draft = Draft(surveyed([table for table in tables if table.columns], database), base)
    return {"mapping.ttl": draft.mapping(), "ontology.ttl": draft.ontology()}
