"""Makes ALARP cases and SIL verification sheets."""
