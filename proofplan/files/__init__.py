"""A plan's folder, workbooks and saved sites, and how they are written safely."""
