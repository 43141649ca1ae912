"""What a user asks for, as plain functions on the store, the sources and the model."""
