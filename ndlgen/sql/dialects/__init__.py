r"""The SQLs that we write. Each declares all that is peculiar to it in a module of its own.

>>> for dialect in DIALECTS.values():
...     print(dialect.string("it's"), dialect.string("a\\b\n"))
'it''s' concat('a\b', chr(10), '')
'it''s' E'a\\b\n'
'it\'s' 'a\\b\n'
"""

from ndlgen.identifiers import Style
from ndlgen.sql.dialects.dialect import Dialect
from ndlgen.sql.dialects.duckdb import DUCKDB
from ndlgen.sql.dialects.idioms import Idiom, SqlType
from ndlgen.sql.dialects.postgres import POSTGRES
from ndlgen.sql.dialects.spark import SPARK

__all__ = ["DIALECTS", "DUCKDB", "POSTGRES", "SPARK", "STYLE", "Dialect", "Idiom", "SqlType"]

DIALECTS = {dialect.name: dialect for dialect in (DUCKDB, POSTGRES, SPARK)}

STYLE = Style(ignore_case=True)
"""Every name is quoted, so none is reserved; but DuckDB and Spark ignore case even then."""
