"""From a column's cells to values: a module each for numbers, quantities, weights, dates and identifiers."""
