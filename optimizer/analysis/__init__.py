"""Studies of a scored plan: headroom, assumptions, cost-benefit and spurious trips."""
