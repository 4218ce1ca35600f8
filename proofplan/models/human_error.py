"""Combines experts' judgements of one task into a human error probability."""

from models.human_error.assessment import Factor, assess_task
from models.human_error.dempster import combine_judgements
from models.human_error.slim import slim_hep

__all__ = ["Factor", "assess_task", "combine_judgements", "slim_hep"]
