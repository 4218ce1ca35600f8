"""One module for each screen, and for each panel that is large enough."""
