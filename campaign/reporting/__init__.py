"""The report: sections that read SQL views, and their output as HTML, CSV, LaTeX and PDF."""
