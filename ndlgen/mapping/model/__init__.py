"""Mappings from tables to triples, and the queries over tables that they unfold into.

`rules` is a mapping as it is written, and `schema` the tables that it is written for. Bound to
those, each rule is one of the `selects`, whose terms are `forms` with columns in their holes.
`meeting` says when two such terms are the same, and `simplify` drops the scans that add nothing.

A query without a mapping never imports this package.
"""
