"""The running test programme: its status, the evidence of its records, and the change list."""
