"""The judges of `operating_diagram`, with and without proofs, and of its `map`."""

from collections import Counter

import numpy as np

from soak import steady
from soak.case import carry
from soak.oracle import Oracle
from soak.referee import Referee
from soak.verdict import Wrong, ask

# Grids up to this size are searched at nearly every cell (docs/methods.md).
SKELETON = 33
# Each is 1 more than a multiple of 4, so that another range shares cells with the first.
SIDES, LARGE_SIDE, PROVED_SIDES = (9, 9, 13, 17), 69, (5, 9)
# A map comes from Newton's method in the sweep; it prints six digits.
MAP_PRECISION = 1e-7


class Grid:
    def __init__(self, case, side, prove):
        self.axes = {name: np.linspace(*ends, side) for name, ends in case.ranges.items()}
        axes = ", ".join(
            f"{n!r}: np.linspace({a}, {b}, {side})" for n, (a, b) in case.ranges.items()
        )
        options = ", prove=True" if prove else ""
        self.answer = ask(case, f"cs.operating_diagram(model, {{{axes}}}{options}, threads=1)")
        self.diagram = self.answer.result
        if self.diagram is not None:
            self.proved = self.diagram.proved if prove else np.zeros((side, side), bool)
            self.claimed = self.proved | ((self.diagram.region >= 0) & self.answer.trusted)

    def signature(self, cell):
        code = self.diagram.region[cell]
        return self.diagram.regions[code].signature if code >= 0 else ""

    def setting(self, cell):
        return {n: float(values[i]) for (n, values), i in zip(self.axes.items(), cell, strict=True)}

    def cell(self, setting):
        """The cell at these parameters, if there is one and it has an answer."""
        places = [np.flatnonzero(abs(v - setting[n]) < 1e-9) for n, v in self.axes.items()]
        cell = tuple(int(place[0]) for place in places if len(place))
        return cell if len(cell) == 2 and self.claimed[cell] else None

    def counts(self):
        """For each cell, its numbers of stable and of unstable states as one number."""
        codes = [
            100 * r.signature.count(":S") + r.signature.count(":U") for r in self.diagram.regions
        ]
        return np.array([*codes, 0])[np.maximum(self.diagram.region, -1)]


def judge(case, related, prove=False):
    random = case.random("grid")
    side = random.choice(PROVED_SIDES if prove else SIDES)
    if random.random() < 0.12:
        side = SIDES[-1] if prove else LARGE_SIDE
    grids = [Grid(each, side, prove) for each in (case, related)]
    if any(grid.diagram is None for grid in grids):
        return True
    settings = _sample(grids, random)
    roots = Oracle(case).roots(settings) if settings else []
    searched = [_check_setting(grids, *pair) for pair in zip(settings, roots, strict=True)]
    if not prove and random.random() < 0.4:
        index = random.randrange(2)
        _check_map(grids[index], random, [pair[index] for pair in searched if index in pair])
    return any(g.answer.warned or not (g.proved if prove else g.claimed).all() for g in grids)


def judge_proofs(case, related):
    return judge(case, related, prove=True)


def _sample(grids, random):
    """Cells where the two diagrams differ, cells on boundaries, and one anywhere."""
    first, second = grids
    region = first.diagram.region
    edge = np.zeros(region.shape, int)
    for axis in (0, 1):
        steps = np.diff(region, axis=axis) != 0
        edge += np.insert(steps, 0, False, axis) * 1 + np.insert(
            steps, steps.shape[axis], False, axis
        )
    pairs = zip(first.axes.values(), second.axes.values(), strict=True)
    shared = [np.nonzero(abs(ours[:, None] - theirs) < 1e-9) for ours, theirs in pairs]
    here, there = (np.ix_(shared[0][index], shared[1][index]) for index in (0, 1))
    differs = np.zeros(region.shape, bool)
    differs[here] = (first.counts()[here] != second.counts()[there]) & second.claimed[there]
    cells = []
    for weights, count in ((differs, 2), (edge**3, 2), (np.ones(region.shape), 1)):
        weights = (weights * first.claimed).ravel()
        if weights.any():
            cells += random.choices(range(weights.size), weights.tolist(), k=count)
    return [first.setting(np.unravel_index(cell, region.shape)) for cell in dict.fromkeys(cells)]


def _search(grid, cell):
    return ask(grid.answer.case.at(grid.setting(cell)), steady.CALL, grid.answer.model)


def _check_setting(grids, setting, roots):
    """The second diagram is searched only where it disagrees with the first, or stands alone."""
    cells = [grid.cell(setting) for grid in grids]
    marks = [
        cell and sorted(e[-1] for e in g.signature(cell).split())
        for g, cell in zip(grids, cells, strict=True)
    ]
    indices = [0] if cells[1] is None or marks[0] == marks[1] else [0, 1]
    answers = {index: _search(grids[index], cells[index]) for index in indices}
    steady.check_together(list(answers.values()), roots)
    for index, answer in answers.items():
        _check_cell(
            grids[index], cells[index], answer, carry(roots, grids[0].answer.case, answer.case)
        )
    return answers


def _check_cell(grid, cell, answer, roots):
    proved, signature = grid.proved[cell], grid.signature(cell)
    claim = "a proved cell" if proved else "a cell"
    where = f"{signature!r} at {grid.setting(cell)}"
    if not answer.trusted or answer.result.status != 0:
        owed = (
            [root for root in map(Referee(answer.case).owed_root, roots) if root is not None]
            if proved
            else []
        )
        if len({root.astype(np.float32).tobytes() for root in owed}) > len(signature.split()):
            raise Wrong(f"{claim} has too few states: {where}", grid.answer)
        return
    truth = answer.result.signature
    if signature == truth:
        if proved and not answer.result.proved:
            try:
                steady.check(answer, roots, proved=True)
            except Wrong as fault:
                raise Wrong(f"a cell is {fault}, in {where}", grid.answer) from None
    elif _conflict(signature, truth) and _is_clear(answer) and not _is_isola(grid, cell, truth):
        raise Wrong(f"{claim} differs from equilibria: {where}, not {truth!r}", grid.answer, answer)


def _labels(signature):
    return Counter(entry[:-2] for entry in signature.split())


def _conflict(signature, truth):
    """An undecided entry agrees with either stability."""
    ours, theirs = Counter(signature.split()), Counter(truth.split())
    unmatched = sum(((ours - theirs) + (theirs - ours))[e] for e in ours | theirs if e[-1] == "?")
    return _labels(signature) != _labels(truth) or (ours - theirs).total() > unmatched


def _is_clear(answer):
    """Whether no state is so near a bifurcation or a jump that rounding could change the cell."""
    referee = Referee(answer.case)
    return answer.result.proved or all(
        referee.owed_root(p) is not None for p in steady.listed(answer)
    )


def _is_isola(grid, cell, truth):
    """A pair that no neighbour holds, and that is gone a few cells away, can escape the skeleton."""
    side = len(grid.proved)
    lacking = _labels(truth) - _labels(grid.signature(cell))
    if side <= SKELETON or grid.proved[cell] or list(lacking.values()) != [2]:
        return False
    [label] = lacking

    def around(reach):
        steps = [(-reach, 0), (reach, 0), (0, -reach), (0, reach)]
        return [tuple(np.clip(np.add(cell, step), 0, side - 1)) for step in steps]

    def lacks_pair(other):
        found = _search(grid, other).result
        return _labels(found.signature)[label] >= _labels(grid.signature(other))[label] + 2

    known = any(_labels(grid.signature(c))[label] >= _labels(truth)[label] for c in around(1))
    return not known and not all(map(lacks_pair, around(3)))


def _check_map(grid, random, searched):
    case = grid.answer.case
    state = random.choice(case.states)
    mapped = ask(case, f"{grid.answer.call}.map({state!r}, threads=1)", grid.answer.model)
    if not searched and grid.claimed.any():
        searched = [_search(grid, tuple(random.choice(np.argwhere(grid.claimed))))]
    for answer in searched if mapped.trusted else []:
        cell = grid.cell(answer.case.parameters)
        if (
            not (answer.trusted and answer.result.proved)
            or grid.signature(cell) != answer.result.signature
        ):
            continue
        values = mapped.result.values[:, *cell]
        values = np.sort(values[~np.isnan(values)])
        truth = np.sort([found.state[state] for found in answer.result if found.stable])
        floor = 1e-12 * case.scale[case.states.index(state)]
        if len(values) != len(truth) or not np.allclose(values, truth, MAP_PRECISION, floor):
            where = f"{values} at {grid.setting(cell)}, not {truth}"
            raise Wrong(f"a map differs from equilibria: {where}", mapped, answer)
