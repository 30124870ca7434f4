"""Studies: their config, their grids and the files that hold their results."""
