"""The constructions of the paper."""
