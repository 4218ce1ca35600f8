"""Evaluates safety functions, and the tests that cover their elements."""
