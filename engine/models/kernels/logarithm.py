"""A logarithm that the compiler can work out for several numbers at once, which it cannot do with the library's."""

import numpy as np

from .jit import inner

ROOT_HALF = 0x3FE6A09E667F3BCD  # the bits of √½
FRACTION = 2**52 - 1
LOG_2 = np.log(2.0)


@inner
def log(x: float) -> float:
    """Of a positive, normal number, to 15 digits. With x = 2ᵉ m and m near 1, log m = 2 atanh((m - 1) / (m + 1))."""
    bits = int(np.float64(x).view(np.int64)) - ROOT_HALF
    m = np.int64((bits & FRACTION) + ROOT_HALF).view(np.float64)
    s = (m - 1) / (m + 1)
    z, zz = s * s, s * s * s * s
    even = 1 + zz * (1 / 5 + zz * (1 / 9 + zz * (1 / 13 + zz * (1 / 17))))
    odd = 1 / 3 + zz * (1 / 7 + zz * (1 / 11 + zz * (1 / 15 + zz * (1 / 19))))
    return float(np.int32(bits >> 52)) * LOG_2 + 2 * s * (even + z * odd)
