"""What the plant's own records say."""
