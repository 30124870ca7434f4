"""The best positions and viscosities of several dampers together."""
