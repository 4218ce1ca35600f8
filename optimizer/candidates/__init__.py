"""The policies open to each test, and the months in which their tests may fall."""
