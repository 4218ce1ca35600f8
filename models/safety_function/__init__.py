"""Model safety instrumented functions: voted groups in series, and Wood's low-integrity rules."""
