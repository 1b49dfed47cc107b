"""Mappings from tables to triples. A query without a mapping never imports this package."""
