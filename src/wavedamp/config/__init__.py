"""From the text of a config to validated studies."""
