"""Reading users' files into clean tables."""
