"""The Dagster side: assets made from the model's graph, and what launches them."""
