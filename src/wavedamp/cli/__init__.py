"""The `wavedamp` command."""
