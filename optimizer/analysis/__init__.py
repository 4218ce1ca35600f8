"""Studies of a scored plan: headroom, assumptions, cost-benefit, curves and spurious trips."""
