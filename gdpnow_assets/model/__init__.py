"""The nowcast of Higgins (2014) as pure functions: a module for each stage, joined into one graph by `wiring`."""
