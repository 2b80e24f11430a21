"""What the endpoints of every feature share: field types, errors, and the guard around each request."""
