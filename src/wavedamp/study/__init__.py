"""What a study is: its settings, its figures, its cost and its fingerprints."""
