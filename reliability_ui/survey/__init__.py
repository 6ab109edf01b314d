"""The survey builder and its exports."""
