"""Where data come from: files, the agencies' services and the simulated economy."""
