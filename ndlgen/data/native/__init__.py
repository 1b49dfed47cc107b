"""The engines' own fact files."""
