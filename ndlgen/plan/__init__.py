"""What lies between the parts: fitting a query to its data, and deciding what runs where."""
