"""The last step: from exact terms to digits that are all right."""
