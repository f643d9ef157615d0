"""What a CPA's equations say about its parameters, before it has any reading."""
