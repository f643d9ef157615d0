"""What each column of a table means, and in which unit."""
