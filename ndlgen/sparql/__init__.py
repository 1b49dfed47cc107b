"""SPARQL beyond conjunctive queries, which import none of this package."""
