"""Readiness of standby equipment under imperfect inspection, after Weiss."""
