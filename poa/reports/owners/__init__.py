"""What each site's owner has earned, taken from the ledger."""
