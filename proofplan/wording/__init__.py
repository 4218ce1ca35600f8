"""Labels, number formats and messages for the terminal, the pages and the application."""
