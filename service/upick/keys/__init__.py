"""API keys, their roles, and browser sessions."""
