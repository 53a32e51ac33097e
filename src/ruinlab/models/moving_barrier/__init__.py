"""The classical model with interest on the surplus, or with a barrier that moves."""
