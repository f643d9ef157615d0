"""A run's pack: one ZIP with all that a verifier needs."""
