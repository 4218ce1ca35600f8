"""`proofplan serve`: a local page on the public API. It computes no figure of its own."""
