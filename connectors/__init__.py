"""Programs that join upick to a WMS. They are examples to run or copy, and no part of the package."""
