"""`proofplan serve`: a local application. It computes no figure of its own."""
