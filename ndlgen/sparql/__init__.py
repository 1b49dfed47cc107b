"""SPARQL beyond conjunctive queries. A conjunctive query imports none of this package.

The ontology only bears on the conjunctive parts of a query, its *blocks*. The rewriter compiles
those, and everything else is ordinary SPARQL over their answers. A query goes this way:

1. `ndlgen.read.sparql` parses it into the `algebra`, whose passes find the blocks.
2. `variable_names` replaces a variable class or property by the names that it may stand for.
3. `usage` makes the query and the data spell each value alike. `provenance` tells it which columns
   of the data meet which.
4. `division` picks the largest parts that the engine has the features for.
5. `lowering` turns each such part into rules, which `ndlgen.emit` writes in the engine's language.
6. The `evaluator` computes the rest in Python, from the rows that the engine gives back.

`regex` has XPath's regular expressions, for SQL and for the evaluator. The table of functions is
`ndlgen.logic.functions`, since engines declare their features by it without importing any of this.
"""
