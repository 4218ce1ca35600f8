"""Makes the pages that people read and sign, with one look and one set of templates."""
