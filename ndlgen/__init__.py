"""Certain answers over OWL 2 QL ontologies, from the Datalog engine you already use."""

__version__ = "0.1.0"
