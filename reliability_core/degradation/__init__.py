"""Life from wear measurements."""
