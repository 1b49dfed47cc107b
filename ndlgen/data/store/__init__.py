"""Where rows lie: in a user's file, in memory, or in a scratch folder that DuckDB can read."""
