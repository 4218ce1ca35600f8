"""Offers the five published models, each to run on its own."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach(
    __name__, ["human_error", "inspection", "pipeline", "relief_valve", "safety_function"]
)
