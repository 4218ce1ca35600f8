"""Changes a site's files in place, saves new ones, and makes the template workbook."""
