"""What the API's arguments may be, and what can be told of them without reading any data."""

import os
import re
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

from ndlgen.engines import Abilities, abilities_of, find_engine

if TYPE_CHECKING:
    from ndlgen.data.dataset import Dataset
    from ndlgen.data.options import DataOptions
    from ndlgen.logic import Query
    from ndlgen.sparql.algebra import AlgebraQuery

FilePath: TypeAlias = str | os.PathLike[str]
QueryLike: TypeAlias = "Query | AlgebraQuery | FilePath"
"""A parsed query, a file, or the text of a query in SPARQL or DLGP."""
Source: TypeAlias = FilePath | Mapping[str, Any]
"""A file, a folder, or a mapping from predicate names to tuples, data frames or files."""
Data: TypeAlias = "Source | Sequence[Source] | Dataset"

CHASE, DEFAULT_ENGINE = "chase", "duckdb"
_QUERY_TEXT = re.compile(r"[{\n]|:-|<-|\b(?i:DESCRIBE) +[<?$:]")


def is_query_text(text: str) -> bool:
    """Whether a string is a query itself, and not the name of a file."""
    return bool(_QUERY_TEXT.search(text))


def abilities(engine: str) -> Abilities:
    """What the engine of a name can do, installed or not. The chase needs and offers nothing."""
    return Abilities() if engine == CHASE else abilities_of(find_engine(engine))


def maps_tables(data: "Data | None", options: "DataOptions | None") -> bool:
    return bool(getattr(data, "mapped", False) or (options and options.maps_tables))
