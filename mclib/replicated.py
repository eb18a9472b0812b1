"""Samplers whose points depend on one another. Their error bars come from independent repeats."""

import math
from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from mclib.moments import Counts, Moments
from mclib.samplers import Sampler, Summary, batch_rows, groups_in, in_batches, to_normals
from mclib.validation import MAX_GROUPS, Array, store, warn, whole

REPLICATE_NUMBERS = 2**22  # the most that a replicate built in one piece may hold: 32 MB


@dataclass(frozen=True)
class Replicated(Sampler):
    """Splits the n samples among independent replicates, and takes their means as the sample."""

    # Replicate means are skewed, and a t interval on fewer of them covers less than it claims.
    replicates: int = 64
    enough_replicates: ClassVar[int] = 64

    def __post_init__(self) -> None:
        store(self, replicates=whole("replicates", self.replicates, 2, MAX_GROUPS))

    @abstractmethod
    def replicate(self, rng: np.random.Generator, size: int, dim: int) -> Iterator[Array]:
        """The normals of one replicate, in one or more pieces."""

    def group_ends(self, n: int, dim: int) -> Counts:
        if n < 2 * self.replicates:
            raise ValueError(
                f"replicates={self.replicates} needs n of at least {2 * self.replicates}, got n={n}"
            )
        # A very long run gets more replicates, not larger ones, so that memory stays flat.
        count = max(self.replicates, math.ceil(n * dim / REPLICATE_NUMBERS))
        if count > MAX_GROUPS:
            limit = MAX_GROUPS * REPLICATE_NUMBERS // dim
            raise ValueError(f"n must be at most {limit:,} in {dim} dimensions, got {n}")
        return np.arange(1, count + 1) * n // count

    def tasks(self, ends: Counts, dim: int) -> Iterator[range]:
        together = max(1, batch_rows(dim) // int(ends[0]))  # small replicates share a batch
        edges = [0, *ends[together - 1 : -1 : together].tolist(), int(ends[-1])]
        return (range(start, stop) for start, stop in zip(edges, edges[1:]))

    def draw(
        self, rng: np.random.Generator, task: range, ends: Counts, dim: int
    ) -> Iterator[Array]:
        sizes = groups_in(task, ends)[1].tolist()
        pieces = (piece for size in sizes for piece in self.replicate(rng, size, dim))
        if len(sizes) > 1:
            yield np.concatenate(list(pieces))
            return
        for piece in pieces:
            for batch in in_batches(range(len(piece)), dim):
                yield piece[batch.start : batch.stop]

    def summarise(self, groups: Moments) -> Summary:
        means = Moments.of(groups.mean, np.array([len(groups.mean)]))
        summary = super().summarise(means)
        # Some skewness in the means is usual, so only an extreme one counts, as when all but two
        # replicates agree about a digital.
        carriers = min(super().summarise(groups.pooled()).carriers, 3 * summary.carriers)
        if summary.stderr > 0 and len(groups.mean) < self.enough_replicates:
            warn(
                f"with replicates={len(groups.mean)} the estimate is sound, but its 95% interval "
                f"may hold only about 90% of the time. To rely on the error bar, use "
                f"{self.enough_replicates} replicates."
            )
        return summary._replace(carriers=carriers)


class LatinHypercube(Replicated):
    """Every normal stratified by itself, one point to a stratum, in `replicates` hypercubes.

    >>> z = LatinHypercube(replicates=2).normals(n=8, dim=3, seed=1)
    >>> (z[:4] > 0).sum(axis=0)
    array([2, 2, 2])
    """

    def replicate(self, rng: np.random.Generator, size: int, dim: int) -> Iterator[Array]:
        from scipy.stats import qmc  # slow to import, and only needed here

        yield to_normals(qmc.LatinHypercube(dim, rng=rng).random(size))


@dataclass(frozen=True)
class MomentMatched(Replicated):
    """Normals moved and scaled to mean 0 and variance 1, in each of `replicates` batches.

    The estimate has a bias of order 1 / (batch size), which the error bar leaves out.

    >>> z = MomentMatched(replicates=2).normals(n=20, dim=1, seed=1)
    >>> print(abs(z.mean()).round(12), z.std().round(12))
    0.0 1.0
    """

    replicates: int = 16  # few and large, to keep the bias down
    enough_replicates: ClassVar[int] = 2  # the mean of a large batch is nearly normal

    def replicate(self, rng: np.random.Generator, size: int, dim: int) -> Iterator[Array]:
        z = rng.standard_normal((dim, size)).T
        z -= z.mean(axis=0)
        yield z / z.std(axis=0)

    def summarise(self, groups: Moments) -> Summary:
        summary = super().summarise(groups)
        size, batches = int(groups.count.min()), len(groups.count)
        # Bias over standard error grows like sqrt(batches / size).
        if summary.stderr > 0 and size < 16 * batches:
            warn(
                f"moment matching in {batches} batches of only {size} samples has a bias that can "
                "rival the error bar. Raise n, or use fewer replicates."
            )
        return summary


class Sobol(Replicated):
    """Scrambled Sobol points from SciPy, in `replicates` independent scrambles.

    `n` must be `replicates` times a power of two.

    >>> z = Sobol(replicates=2).normals(n=16, dim=2, seed=1)
    >>> int(((z[:8, 0] > 0) & (z[:8, 1] > 0)).sum())
    2
    """

    def group_ends(self, n: int, dim: int) -> Counts:
        below = 1 << max(1, (n // self.replicates).bit_length() - 1)
        if n != below * self.replicates:
            nearest = min(
                (below * self.replicates, 2 * below * self.replicates), key=lambda m: abs(m - n)
            )
            raise ValueError(
                f"n must be replicates={self.replicates} times a power of two for Sobol points, "
                f"got n={n}; the nearest that suits is n={nearest}"
            )
        return np.arange(1, self.replicates + 1) * below

    def replicate(self, rng: np.random.Generator, size: int, dim: int) -> Iterator[Array]:
        from scipy.stats import qmc  # slow to import, and only needed here

        # Only the leading digits, which pick one of `size` cells, carry the points' evenness.
        # Drawing the others independently keeps the variance, makes a scramble several times
        # cheaper, and spares the error bar the heavy tails of a fully linear scramble.
        # SciPy needs at least as many bits as the degree of its last polynomial.
        bits = max(size.bit_length() - 1, dim.bit_length() + 5)
        engine = qmc.Sobol(dim, bits=bits, rng=rng)
        for batch in in_batches(range(size), dim):
            cells = np.floor(engine.random(len(batch)) * size)
            yield to_normals((cells + rng.random(cells.shape)) / size)
