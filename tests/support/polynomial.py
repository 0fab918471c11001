"""Polynomials with one set of coefficients per grid cell."""

from itertools import zip_longest

import numpy as np


class Polynomial:
    """Coefficients are numbers or one-dimensional arrays, lowest power first."""

    # Makes `array * polynomial` come here instead of looping over the array.
    __array_ufunc__ = None

    def __init__(self, *coefficients):
        self.coefficients = coefficients

    def __add__(self, other):
        pairs = zip_longest(self.coefficients, _coefficients(other), fillvalue=0.0)
        return Polynomial(*(a + b for a, b in pairs))

    def __mul__(self, other):
        product = Polynomial()
        for power, factor in enumerate(_coefficients(other)):
            product += Polynomial(*[0.0] * power, *(factor * c for c in self.coefficients))
        return product

    def __sub__(self, other):
        return self + other * -1.0

    def __rsub__(self, other):
        return self * -1.0 + other

    __radd__ = __add__
    __rmul__ = __mul__

    def __call__(self, x):
        value = 0.0
        for coefficient in reversed(self.coefficients):
            value = value * x + coefficient
        return value

    def real_roots(self):
        """One row per root, NaN where it is complex or the leading coefficient vanishes."""
        *lower, leading = np.broadcast_arrays(*self.coefficients)
        companion = np.tile(np.eye(len(lower), k=-1), (len(leading), 1, 1))
        companion[:, :, -1] = -np.transpose(lower / leading)
        finite = np.isfinite(companion).all(axis=(1, 2))
        companion[~finite] = 0
        roots = np.linalg.eigvals(companion).T
        roots = np.where((roots.imag == 0) & finite, roots.real, np.nan)
        # The eigensolver's error is relative to the largest root, so small ones need polishing.
        slope = Polynomial(*(power * c for power, c in enumerate(self.coefficients) if power))
        for _ in range(2):
            roots = roots - self(roots) / slope(roots)
        return roots


X = Polynomial(0.0, 1.0)


def _coefficients(value):
    return value.coefficients if isinstance(value, Polynomial) else (value,)
