"""Where results live, and how they are written and read."""
