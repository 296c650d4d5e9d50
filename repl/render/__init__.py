"""Laying out a reply's blocks: for a terminal, as Markdown, LaTeX or HTML, and as rows of data."""
