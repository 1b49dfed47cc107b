"""The stated limits on what is read. Each is far above real use, and is met quickly."""

from ndlgen.errors import LimitError, Location

MAX_BYTES = 512 * 2**20
"""Of one ontology or query file, after decompression."""
MAX_EXPANSION = 100
"""How many times its own size compressed content may become. Dumps of RDF reach about 50."""
FREE_BYTES = 128 * 2**20
"""Up to this size, content may have been compressed by any factor."""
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


def require_modest_expansion(stored: int, expanded: int, most: int, name: str, hint: str) -> None:
    """Refuse content that has grown over ``most`` times, unless that is 0."""
    if most and expanded > max(FREE_BYTES, most * stored):
        message = (
            f"this file expands to over {most:,} times its size, and over {FREE_BYTES >> 20} MB"
        )
        raise LimitError(message, Location(name), hint)
