"""Read-only answers to "how do we stand?", for people rather than for the ledger."""
