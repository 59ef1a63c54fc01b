"""Numbers in and out, errors, limits and progress."""
