"""Answering over a mapping.

Where the engine is the database that has the tables, the mapping is `unfolded` into the program.
Otherwise, and wherever SQL could not match values exactly, the facts of the predicates that the
program reads are fetched, and treated like any other data.
"""
