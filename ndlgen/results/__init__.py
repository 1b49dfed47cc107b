"""Answers, their order and their formats."""

from ndlgen.results.answers import Answers
from ndlgen.results.formats import FORMATS

__all__ = ["FORMATS", "Answers"]
