"""Tells people, by e-mail or chat, what has happened and what needs them."""
