"""A site's files and the template workbook."""
