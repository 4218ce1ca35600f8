"""Follows the running test programme: its status, its records' evidence and the change list."""
