"""Signing in, keys and webhooks."""
