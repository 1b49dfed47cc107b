"""The stated limits on what is read. Each is far above real use, and is met quickly."""

from ndlgen.errors import LimitError, Location

MAX_BYTES = 512 * 2**20
"""Of one ontology or query file, after decompression."""
MAX_NESTING = 100
"""Of brackets, class expressions and SPARQL groups."""
MAX_XML_NESTING = 10_000
MAX_ENTITIES = 1_000
MAX_ENTITY_LENGTH = 10_000
MAX_QUERY_PARTS = 2_000
"""The triple patterns and operators of a query that is not conjunctive."""
MAX_PAIRWISE = 500
"""The operands of an axiom that has to be spelt out for each pair of them."""


def too_deep(location: Location, limit: int = MAX_NESTING) -> LimitError:
    return LimitError(f"nested more than {limit:,} levels deep", location)
