"""Cases for SPARQL beyond conjunctive queries."""
