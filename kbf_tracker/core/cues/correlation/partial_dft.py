"""Fourier transforms as two matrix products, which beat an FFT on arrays this small."""

from copy import copy

import numpy as np

from kbf_tracker.core.arrays import Array


class PartialDft:
    """Links the `rfft2` of arrays of `shape` with their values at `rows` x `columns`.

    The places need not be whole numbers. All arrays are single precision.
    """

    def __init__(self, shape: tuple[int, ...], rows: Array, columns: Array) -> None:
        across_frequencies = np.fft.rfftfreq(shape[1])
        down = np.exp(-2j * np.pi * np.outer(np.fft.fftfreq(shape[0]), rows))
        across = np.exp(-2j * np.pi * np.outer(columns, across_frequencies))
        # Most columns of a half spectrum also stand for their mirror image.
        counts = np.where(np.isin(across_frequencies, (0, 0.5)), 1, 2)
        self._down = down.astype(np.complex64)
        self._down_back = (down.conj().T / shape[0]).astype(np.complex64)
        # Real and imaginary parts side by side make the horizontal products real ones.
        self._across = across.astype(np.complex64).view(np.float32)
        self._across_back = (across * counts / shape[1]).astype(np.complex64).view(np.float32).T

    def values(self, spectra: Array) -> Array:
        """What `irfft2` would give at the places."""
        return (self._down_back @ spectra).view(np.float32) @ self._across_back

    def spectra(self, values: Array) -> Array:
        """The `rfft2` of arrays that are zero except at the places."""
        return self._down @ (values @ self._across).view(np.complex64)

    def weighted(self, rows: Array, columns: Array) -> "PartialDft":
        """The same, but `spectra` first multiplies each row and each column by its weight."""
        weighted = copy(self)
        weighted._down = self._down * rows.astype(np.float32)
        weighted._across = self._across * columns.astype(np.float32)[:, None]
        return weighted
