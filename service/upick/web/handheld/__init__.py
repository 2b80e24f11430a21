"""The page for pickers and forklift drivers. It runs in the browser, on the JSON API."""
