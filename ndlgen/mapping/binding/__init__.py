"""Looking up the tables and columns that a mapping names."""
