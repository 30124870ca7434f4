"""The numbers of a study: its sweep, and the answers that do not depend on the sweep."""
