"""From the cells of a plain table to values in standard units."""
