"""Estimate human error probability from judgements (Zipoli, BahooToroody and De Carlo)."""
