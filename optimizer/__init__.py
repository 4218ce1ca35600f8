"""Policies and their evaluators, selection, calendar, scoring, what-if and ALARP."""
