"""Studies a scored plan's headroom, assumptions, cost-benefit, curves and spurious trips."""
