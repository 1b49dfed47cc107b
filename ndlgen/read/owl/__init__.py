"""OWL in its five syntaxes.

Each parser makes a `Document` of the expressions in `axioms`, RDF/XML and Turtle by way of triples
and `mapping`. `imports` finds the other documents, `signature` tells what each name stands for,
and `translation` turns all the axioms into rules, constraints and facts.
"""

from ndlgen.read.owl.documents import parse_document
from ndlgen.read.owl.imports import CATALOG, with_imports
from ndlgen.read.owl.profile import refuse
from ndlgen.read.owl.translation import translate

__all__ = ["CATALOG", "parse_document", "refuse", "translate", "with_imports"]
