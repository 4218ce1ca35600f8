"""Relief valves tested by people who can err, after Lee et al."""
