"""What `import ruinlab` offers beyond laws and strategies: `run`, and a class for each model."""
