"""From the text of a header to the column and the unit that it means."""
