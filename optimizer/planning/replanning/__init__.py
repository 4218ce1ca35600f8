"""Plan again from an earlier plan, with as few changes as possible, and list those changes."""
