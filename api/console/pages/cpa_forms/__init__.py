"""The forms by which CPAs are described, included and amended."""
