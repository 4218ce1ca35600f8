"""Find the policies open to each job, and the months in which their tests may fall."""
