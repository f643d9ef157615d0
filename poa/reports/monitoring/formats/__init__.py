"""Writes the report's document as HTML or as DOCX."""
