"""Turns a scored plan into the tables that users read."""
