"""Make a plan from a site: at the least cost, within a limit, or from an earlier plan."""
