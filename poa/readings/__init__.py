"""From a table to readings, and which of the readings still stand."""
