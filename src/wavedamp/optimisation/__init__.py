"""The best damper, by each criterion."""
