"""What the server holds and keeps on disk. Nothing here draws a page."""
