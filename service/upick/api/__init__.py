"""What the endpoints of every feature share: field types, errors, and the guard around each request.

Start at `guard`, which every request passes. An endpoint uses `context` and `fields`.
"""
