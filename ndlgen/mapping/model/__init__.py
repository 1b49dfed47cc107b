"""Mappings from tables to triples, and the queries over tables that they unfold into.

Take the rule ``:staff/{id} :name {name}`` over ``SELECT id, name FROM staff``.

- `rules` holds it as it is written.
- Once its names have been found in a database, it is a query over tables, of the kind in `selects`.
- The terms of that query are not text yet. Each is a template with columns in its holes (`forms`).
- `meeting` says when two such terms are the same: ``:staff/{id}`` is ``:staff/7`` if ``id = 7``.
- `simplify` drops the scans that add nothing, such as a second look at the same row of ``staff``.

A query without a mapping never imports this package.
"""
