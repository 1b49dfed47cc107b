"""Facts that a mapping reads from tables of any shape.

A `database` has the tables: `local` ones are files that DuckDB reads, and a server's come from its
engine. `binding` a mapping to them gives `Mapped`, whose selects are unfolded into a program, and
`parts`, which fetch a predicate's facts for whatever needs to see them.
"""
