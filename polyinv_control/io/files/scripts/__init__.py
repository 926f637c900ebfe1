"""Text files and MATLAB scripts: find the model, and evaluate only what it depends on."""
