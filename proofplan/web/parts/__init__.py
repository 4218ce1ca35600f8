"""Holds the parts that several screens are made of."""
