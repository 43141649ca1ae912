"""Figures that a forecaster assumes: for a moment in a scenario, or lastingly in a house view."""
