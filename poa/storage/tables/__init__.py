"""A structured event for every change."""
