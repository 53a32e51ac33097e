"""Starting a run, and what the Snakefile needs. Nothing here imports NumPy, to keep that quick."""
