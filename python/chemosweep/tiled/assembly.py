"""Joining the blocks' records into one diagram. They are only read, so this can always be redone."""

import math
from collections import Counter
from typing import Any

from chemosweep.options.axes import point_at
from chemosweep.results.diagram import OperatingDiagram
from chemosweep.results.region import regions_of
from chemosweep.status import Status
from chemosweep.tiled.diagram_block import DiagramJob, Signature, renumbered, signatures_in
from chemosweep.tiled.records import Records
from chemosweep.tiled.runs import decoded


def assembled(
    job: DiagramJob, records: Records, names: list[str], region: Any, proved: Any
) -> OperatingDiagram:
    """Fills `region`, and `proved` unless it is None. They are NumPy or Zarr arrays."""
    cells: Counter[Signature] = Counter()
    unresolved: Counter[int] = Counter()
    samples: dict[Signature, list[int]] = {}  # the rank of the best, and then its cell
    corrected = 0
    for name in names:
        record = records.read(name, "signatures", "census", "corrected")
        signatures = signatures_in(record)
        corrected += int(record["corrected"])
        for code, count, *sample in record["census"].tolist():
            if code < 0:
                unresolved[code] += count
            else:
                cells[signatures[code]] += count
                samples[signatures[code]] = max(sample, samples.get(signatures[code], sample))
    order = sorted(cells, key=lambda signature: (len(signature), signature))
    numbers = {signature: number for number, signature in enumerate(order)}

    shape, size = job.blocks.shape, math.prod(job.blocks.shape)
    wanted = ["signatures", "region", "region_lengths"] + ["proved", "proved_lengths"] * job.prove
    for index, name in enumerate(names):
        record, owned = records.read(name, *wanted), job.blocks.owned(index)
        codes = renumbered(record["region"], signatures_in(record), numbers)
        region[owned] = decoded(codes, record["region_lengths"], owned, shape)
        if proved is not None:
            proved[owned] = decoded(record["proved"], record["proved_lengths"], owned, shape)
    regions = regions_of(
        job.model, ((own, cells[own] / size, point_at(job.axes, samples[own][-1])) for own in order)
    )
    shares = {Status(code): count / size for code, count in sorted(unresolved.items())}
    options = {"prove": job.prove, "refine": job.refine}
    return OperatingDiagram(
        job.model, job.axes, region, regions, shares, proved, corrected, options
    )
