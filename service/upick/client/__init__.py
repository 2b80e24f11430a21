"""A typed client for the HTTP API. Only the names in `__all__` are public.

Answers are Pydantic models with the fields of the API's objects.
"""

from upick.client.calls import Client
from upick.client.transport import Unavailable, UpickError

__all__ = ["Client", "Unavailable", "UpickError"]
