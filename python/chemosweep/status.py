"""Why a cell or a start has no answer."""

from enum import IntEnum


class Status(IntEnum):
    """The negative codes in `diagram.region` and `basins.attractor`; mirrors cpp/base/status.hpp."""

    OK = 0
    ON_BIFURCATION = -1
    NOT_ISOLATED = -2
    UNFINISHED = -3
    UNDECIDED = -4
    DIVERGED = -5
    OUTSIDE_DOMAIN = -6

    @property
    def description(self) -> str:
        """The cause in a few words, as legends and summaries print it."""
        return _DESCRIPTIONS[self]


_DESCRIPTIONS = {
    Status.OK: "ok",
    Status.ON_BIFURCATION: "on a bifurcation",
    Status.NOT_ISOLATED: "steady states not isolated",
    Status.UNFINISHED: "search unfinished",
    Status.UNDECIDED: "undecided by t_max",
    Status.DIVERGED: "diverged",
    Status.OUTSIDE_DOMAIN: "outside the domain",
}
