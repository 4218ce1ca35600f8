"""Model relief valves that are tested by people who can err, after Lee et al."""
