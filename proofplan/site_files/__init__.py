"""A site's files: changing them in place, saving new ones, and the template workbook."""
