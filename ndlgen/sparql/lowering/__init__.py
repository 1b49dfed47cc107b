"""From the algebra to rules with negation and aggregates, on top of the programs for its blocks.

`compiler` is the way in. `patterns` has the rules for each operator, and builds them with `bodies`.
`needs` names the features that an expression takes, and `programs` puts the parts together.
"""
