"""Figures, drawn with matplotlib and no display. They know nothing of SQL."""
