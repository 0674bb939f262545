"""The public benchmark sets in the user's cache, and the shipped instances."""
