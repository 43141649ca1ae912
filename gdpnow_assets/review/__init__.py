"""The post-mortem: our last nowcast of a quarter against BEA's estimate, and the same over many quarters."""
