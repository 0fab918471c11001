"""Roots, Jacobians and eigenvalues in NumPy, many at once. They only raise suspicions, which
`soak.referee` confirms or dismisses. Points are rows; a swept parameter has one value per row."""

import functools
import itertools

import numpy as np

from soak.rates import rates

STARTS = 48
NEWTON_STEPS = 20
# Near the square root of the rounding error, as a forward difference needs.
DIFFERENCE = 1e-7
CONVERGED = 1e-9
# A component that Newton's method drives below this share of its unit is set to 0.
COLLAPSED = 1e-12
# Stands for an absent state where 0 would give 0/0. Its fourth power is still a double.
TRACE = 1e-40
# Eigenvalues this far below the largest have lost half their digits in a direct solve.
STIFF = 1e-7


class Oracle:
    def __init__(self, case):
        self.case = case
        self.scale, self.signed = case.scale, case.signed
        self._rates = functools.cache(functools.partial(rates, case))

    def rates(self, points, swept=None):
        values = self.case.parameters | (swept or {})
        function = self._rates("complex" if np.iscomplexobj(points) else "real")
        result = np.empty_like(points)
        states = (points[..., index] for index in range(points.shape[-1]))
        try:
            for index, rate in enumerate(function(*states, *map(np.float64, values.values()))):
                result[..., index] = rate
        except ZeroDivisionError:
            result[:] = np.nan
        return result

    def jacobians(self, points, swept=None):
        """By complex steps, so exact to rounding."""
        steps = 1e-20 * np.where(points == 0, TRACE * self.scale, abs(points))
        moved = points + 1j * np.eye(points.shape[1])[:, None, :] * steps
        return self.rates(moved, swept).imag.transpose(1, 2, 0) / steps[:, None, :]

    def inside(self, points, turn=1):
        """The points moved a little into the domain; `turn=-1` comes from another side."""
        weights = 2.0 ** (turn * np.arange(1, points.shape[1] + 1))
        sides = np.where(self.signed, turn, 1)
        moved = points * (1 + 1e-13 * turn * np.sqrt(np.arange(1, points.shape[1] + 1)))
        return np.where(points == 0, 1e-24 * sides * weights * self.scale, moved)

    def balanced(self, jacobians):
        """In units in which each state and rate is of order 1."""
        return jacobians * self.scale / self.scale[:, None] / self.case.pace

    def doubtful_roots(self, points, precision, floor, swept=None):
        """Whether a residual is more than relative errors of `precision` would explain."""
        reach = precision * abs(points) + floor
        explained = abs(self.jacobians(self.inside(points), swept)) @ reach[..., None]
        return ~(abs(self.rates(points, swept)) <= explained[..., 0]).all(axis=1)

    def survey(self, points, precision, floor):
        """In one pass: `doubtful_roots`, whether the rates and their slopes look the same from two
        sides, and the balanced Jacobians."""
        beside = np.concatenate([self.inside(points, turn) for turn in (1, -1)])
        slopes = self.jacobians(beside).reshape(2, *points.shape, -1)
        residuals = abs(self.rates(np.concatenate([points, beside]))).reshape(3, *points.shape)

        def explained(reach):
            return (abs(slopes[0]) @ reach[..., None])[..., 0]

        doubtful = ~(residuals[0] <= explained(precision * abs(points) + floor)).all(axis=1)
        # The reach is far beyond the step of `inside`, and far short of a jump.
        smooth = (residuals[1:] <= explained(1e-10 * abs(points) + 1e-18 * self.scale)).all((0, 2))
        first, second = self.balanced(slopes)
        smooth &= (abs(first - second) <= 1e-6 * (1 + abs(first))).all(axis=(1, 2))
        return doubtful, smooth, first

    def roots(self, settings=({},)):
        """For each setting of the parameters, what Newton's method finds on every face."""
        random = np.random.default_rng(self.case.seed)
        starts, trace, per_capita = self._starts(random, settings[0])
        owner = np.repeat(np.arange(len(settings)), len(starts))
        swept = {name: np.array([s[name] for s in settings]) for name in settings[0]}
        points = np.tile(starts, (len(settings), 1))
        found = [{} for _ in settings]
        for _ in range(NEWTON_STEPS):
            values = {name: column[owner] for name, column in swept.items()}
            points, settled, root = self._newton_step(points, values, trace, per_capita)
            for index, point in zip(owner[root], points[root], strict=True):
                found[index][(point / self.scale).astype(np.float16).tobytes()] = point
            points, owner = points[~settled], owner[~settled]
            if not len(points):
                break
        return [np.array(list(roots.values())).reshape(-1, len(self.scale)) for roots in found]

    def _starts(self, random, setting):
        size = len(self.scale)
        patterns = np.array(list(itertools.product([True, False], repeat=size)))
        probes = patterns * random.uniform(0.5, 2, size) * self.scale
        values = self.rates(probes, setting)
        trace = 0.0 if np.isfinite(values).all() else TRACE
        if trace:
            values = self.rates(probes + trace * self.scale, setting)
        still = abs(values) <= COLLAPSED * self.scale * self.case.pace
        faces = patterns[(still | patterns).all(axis=1)]
        per_capita = (still | patterns).all(axis=0) & ~self.signed
        faces = np.tile(faces, (max(4, STARTS // len(faces)), 1))
        sizes = 10 ** random.normal(0, 0.8, faces.shape)
        signs = np.where(self.signed, random.choice([-1, 1], faces.shape), 1)
        return faces * sizes * signs * self.scale, trace, per_capita

    def _newton_step(self, points, swept, trace, per_capita):
        """In relative changes, and on per-capita rates, which lack the roots of smaller faces."""
        size = points.shape[1]
        identity = np.eye(size)
        free = points != 0
        stencil = 1 + DIFFERENCE * np.eye(size + 1, size, -1)[:, None, :]
        values = self.rates(points * stencil + trace * self.scale, swept)
        residual = values[0]
        slopes = (values[1:] - residual).transpose(1, 2, 0) / DIFFERENCE
        sizes = abs(slopes).sum(axis=2)
        small = abs(residual) <= CONVERGED * sizes + 1e-25 * self.scale * self.case.pace
        slopes -= identity * (residual * per_capita)[:, :, None]
        rows = free / (sizes + abs(residual) + 1e-300)
        # The shift keeps one singular matrix from failing the whole batch.
        matrix = slopes * rows[:, :, None] + identity * (~free + 1.2345e-14)[:, :, None]
        broken = ~np.isfinite(matrix).all(axis=(1, 2))
        matrix[broken] = identity
        try:
            change = np.linalg.solve(matrix, (-residual * rows)[..., None])[..., 0]
        except np.linalg.LinAlgError:
            change = (np.linalg.pinv(matrix) @ (-residual * rows)[..., None])[..., 0]
        settled = abs(change).max(axis=1) <= CONVERGED
        change = np.where(self.signed, change, np.minimum(np.maximum(change, -0.97), 30))
        points = points * (1 + change)
        points[abs(points) < COLLAPSED * self.scale] = 0
        lost = broken | ~(abs(points) < 1e16).all(axis=1)
        return points, settled | lost, settled & ~lost & small.all(axis=1)


def eigenvalues(matrices):
    """One row for each matrix, NaN if it is not finite. The slow eigenvalues of a stiff matrix
    come from a shifted inverse, in which they are the large ones."""
    result = np.full(matrices.shape[:2], np.nan, complex)
    finite = np.isfinite(matrices).all(axis=(1, 2))
    if not result.size or not finite.any():
        return result
    matrices = matrices[finite]
    values = _by_modulus(np.linalg.eigvals(matrices).astype(complex))
    shift = STIFF * abs(values[:, -1:])
    stiff = abs(values[:, 0]) < shift[:, 0]
    if stiff.any():
        shifted = matrices[stiff] - 1.37j * shift[stiff, :, None] * np.eye(matrices.shape[1])
        try:
            slow = 1.37j * shift[stiff] + 1 / np.linalg.eigvals(np.linalg.inv(shifted))
            direct = values[stiff]
            values[stiff] = np.where(abs(direct) < shift[stiff], _by_modulus(slow), direct)
        except np.linalg.LinAlgError:
            pass
    result[finite] = values
    return result


def _by_modulus(values):
    return np.take_along_axis(values, np.argsort(abs(values), axis=1), axis=1)


def distances(values, others):
    """From each eigenvalue to a partner of its own among the others."""
    others, result = list(others), []
    for value in values:
        gaps = [abs(other - value) for other in others]
        nearest = min(range(len(gaps)), key=gaps.__getitem__)
        result.append(gaps[nearest])
        del others[nearest]
    return np.array(result)
