"""From a query and data to answers. Start with `stages`, which shows the whole way.

`opening` reads the data once, and gives a `catalogue` of it. `compiling` makes a `plan` from that,
the ontology and a query. `executing` follows the plan. The other modules are their steps.
"""
