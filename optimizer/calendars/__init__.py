"""The months in which a policy's tests may fall."""
