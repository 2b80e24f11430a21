"""What has happened, as one feed, and requests that wait for news.

`recording.record` writes an event, `feed` reads and prunes them, and `waiting.hold` holds an answer back.
"""
