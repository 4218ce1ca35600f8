"""Safety instrumented functions: Wood's low-integrity rules, and voted groups in series."""
