"""Human error probability from experts' judgements (Zipoli, BahooToroody and De Carlo)."""
