"""Laws of claims and gains: families, lattices, claims files and fitting."""
