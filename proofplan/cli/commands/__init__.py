"""Holds the commands. A function here that is called NAME_command is the command NAME."""
