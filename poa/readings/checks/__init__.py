"""Whether readings agree with one another, and are likely."""
