"""Where to store which item: demand figures, storage policies, the search, and move lists."""
