"""API keys, their roles, and browser sessions.

Start at `access`, which judges each request.
"""
