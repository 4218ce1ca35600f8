"""The Start screen and its panels."""
