"""Strings, chains, their loads and outputs, and their transfer functions."""
