"""The Growth tracking screen, and its summaries, charts and report sections."""
