"""Inflation, nominal GDP, the next quarter and the year. They read the nowcast, and cannot change it."""
