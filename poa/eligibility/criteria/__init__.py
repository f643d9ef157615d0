"""Which criteria apply to a CPA, and how each kind is judged."""
