"""When each row of a table starts, and how long it lasts."""
