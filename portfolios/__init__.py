"""A site as checked, frozen tables: schema, reading, units and examples."""
