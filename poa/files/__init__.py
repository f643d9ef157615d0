"""From bytes to a table: encodings, CSV, workbooks, ZIP, and the limits on each."""
