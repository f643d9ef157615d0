"""The SQL tables, one module for each topic."""
