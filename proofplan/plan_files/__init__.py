"""Writes a plan's folder of files, and reads it back."""
