"""NumPy's comparisons, without their rule that a NaN equals a NaN."""

import numpy as np


def assert_allclose(found, expected, **options):
    np.testing.assert_allclose(found, expected, equal_nan=False, **options)


def assert_array_equal(found, expected):
    assert_allclose(found, expected, rtol=0)
