"""From a query and data to answers: opening, compiling, and executing the plan."""
