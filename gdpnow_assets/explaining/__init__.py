"""What moved the nowcast between two days, and what an assumed figure would do to it."""
