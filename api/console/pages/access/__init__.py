"""Getting in, and deciding who else may."""
