"""What moved the nowcast between two days, and what a supposed figure would do to it."""
