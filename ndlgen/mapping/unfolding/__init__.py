"""Unfolding: putting a mapping's rules in the place of a program's stored predicates.

The result reads the user's own tables, and no triple is ever made. The rows of each predicate are a
union of selects, whose terms are still templates and columns.

- `unfolder` walks from the goals down to the mapping, and passes constants down to the scans.
- `groups` sorts an atom's selects by their templates, so that a join only pairs those that can
  give the same term. It then joins them on their columns.
- `filters` turns a FILTER into conditions on columns, where that means the same.
- `mismatches` explains a query that the templates alone leave without answers.

The text of terms is built last: for the answers, and for expressions that compute with terms.
"""

from ndlgen.mapping.unfolding.unfolder import unfolded

__all__ = ["unfolded"]
