"""From a site to a plan: caps on risk and spend, re-planning and the frontier."""
