"""Partitions, Jack polynomials and symmetric functions. Nothing here rounds."""
