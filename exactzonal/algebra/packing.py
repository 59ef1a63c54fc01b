"""Many signed integers in one big integer, so that one operation serves them all."""

from gmpy2 import mpz, unpack


def sign_bias(width: int, count: int) -> mpz:
    """Return the integer that, once added, makes each of `count` slots non-negative."""
    return ((mpz(1) << width * count) - 1) // ((mpz(1) << width) - 1) << width - 1


def unpack_signed(value: mpz, width: int) -> list[mpz]:
    """Return the digits of `value` in base 2^width, lowest first, each below half of it."""
    half = mpz(1) << width - 1
    biased = value + sign_bias(width, value.bit_length() // width + 1)
    return [digit - half for digit in unpack(biased, width)]
