"""From bytes to rows of cells. Start at `source.open_sheet`, which tells the kind from the content."""
