"""How are counts, positions and text stored, and how does a stored index change safely? See docs/index.md."""
