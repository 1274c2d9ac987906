"""What a connection costs: the retail bill, export rules and grid fees."""
