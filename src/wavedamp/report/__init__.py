"""The report: every study's answer, figures and provenance on one self-contained page."""
