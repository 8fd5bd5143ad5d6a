"""A precision matrix over T years of log ratios, in which only adjacent years are tied."""

from typing import Final

import numpy as np
from scipy.linalg import LinAlgError
from scipy.linalg.lapack import dpbtrf, dpbtrs, dtrtri
from scipy.sparse import dia_array

from core.cells import Floats
from core.who2025.density import RATIOS

_LOWER: Final = np.tril_indices(RATIOS)
_UPPER: Final = np.triu_indices(RATIOS)


class Precision:
    """Block-tridiagonal, and kept as its banded Cholesky factor, so work grows as T does."""

    def __init__(self, blocks: Floats, tie: float) -> None:
        """`blocks` is (T, 19, 19), and `tie` the entry between a ratio and itself a year later.

        Raises `LinAlgError` unless the matrix is positive definite.
        """
        rows, columns = _LOWER
        banded = np.zeros((len(blocks), RATIOS, RATIOS + 1))
        banded[:, columns, rows - columns] = blocks[:, rows, columns]
        banded[:-1, :, RATIOS] = tie
        # LAPACK itself, as SciPy's wrappers take longer than the work.
        self._factor, failed_at = dpbtrf(banded.reshape(-1, RATIOS + 1).T, lower=1, overwrite_ab=1)
        if failed_at:
            raise LinAlgError("the precision is not positive definite")

    def solve(self, vector: Floats) -> Floats:
        """The covariance times a vector of shape (T, 19)."""
        solved, _ = dpbtrs(self._factor, vector.reshape(-1, 1), lower=1)
        return np.asarray(solved, float).reshape(vector.shape)

    def root(self) -> Floats:
        """The Cholesky factor written out in full, (19 T, 19 T)."""
        width, size = self._factor.shape
        return dia_array((self._factor, -np.arange(width)), shape=(size, size)).toarray()

    def yearly_covariances(self) -> Floats:
        """The inverse's diagonal blocks, (T, 19, 19), by Takahashi's backward recursion."""
        banded = self._factor.T.reshape(-1, RATIOS, RATIOS + 1)
        diagonal, below = np.zeros((2, len(banded), RATIOS, RATIOS))
        rows, columns = _LOWER
        diagonal[:, rows, columns] = banded[:, columns, rows - columns]
        rows, columns = _UPPER
        below[:, rows, columns] = banded[:, columns, RATIOS + rows - columns]
        inverse = np.array([dtrtri(block, lower=1)[0] for block in diagonal])
        covariances, gains = inverse.mT @ inverse, below @ inverse
        for year in reversed(range(len(banded) - 1)):
            covariances[year] += gains[year].T @ covariances[year + 1] @ gains[year]
        return np.asarray(covariances)
