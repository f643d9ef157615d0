"""Who may do what, and the record of who did. Everything is denied unless it is granted."""
