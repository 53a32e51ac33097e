"""The dual model: steady expenses, and gains that arrive at random."""
