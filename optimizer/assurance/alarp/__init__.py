"""Makes cases that show, or fail to show, that a risk is as low as reasonably practicable."""
