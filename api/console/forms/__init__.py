"""Forms, made from the models and parameter definitions that check their input."""
