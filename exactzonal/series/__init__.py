"""The exact terms of hypergeometric series. Nothing here rounds."""
