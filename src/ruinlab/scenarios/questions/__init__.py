"""What can be asked of each model, and which solver answers. Scenarios and the API share it."""
