"""What every solver shares: compilation, input checks, progress and file locations."""
