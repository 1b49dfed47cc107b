"""Differential testing: engines, strategies and other people's programs against the chase."""
