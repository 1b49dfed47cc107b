"""Generated tables and mappings. The reference applies the mapping row by row, and then chases."""
