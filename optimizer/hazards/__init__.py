"""Calculates the harm of an event, and the risk that follows from its frequency."""
