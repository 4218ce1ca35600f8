"""Model the readiness of standby equipment under imperfect inspection, after Weiss."""
