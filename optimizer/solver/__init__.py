"""Choose an option and a calendar for each job, within its crew's hours. See docs/solver.md."""
