"""From a zone's past orders to its layout."""
