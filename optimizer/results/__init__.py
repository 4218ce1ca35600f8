"""A scored plan as the tables that users read."""
