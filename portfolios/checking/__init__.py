"""Raw tables to checked ones: defaults, references and rules."""
