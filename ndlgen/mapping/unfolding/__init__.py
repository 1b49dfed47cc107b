"""Unfolding a mapping into a program, which then reads the user's own tables.

A predicate's rows are a union of selects, whose terms are still templates and columns. For a join,
each atom's selects are put in `groups` by their forms, and only the groups whose forms can meet are
joined, on their columns. Constants are pushed down to the scans on the way. Text is built last: for
a goal, and for the strata that compute with terms.
"""

from ndlgen.mapping.unfolding.unfolder import unfolded

__all__ = ["unfolded"]
