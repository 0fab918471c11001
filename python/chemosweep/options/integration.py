"""The options that every integration shares."""

import sys
from typing import NamedTuple

from chemosweep import _core
from chemosweep.errors import suggest

# "auto", or the name of one of the core's integrators.
Method = str


class Integration(NamedTuple):
    rtol: float
    atol: float
    t_max: float | None
    method: Method

    def settings(self) -> _core.IntegrationSettings:
        """The options as the core takes them, once they are checked."""
        rtol, atol, t_max, method = self
        # Below this, rounding errors outweigh the method's, and the steps would never be accepted.
        if not 1e-14 <= rtol < 1:
            raise ValueError(f"rtol must be at least 1e-14 and below 1, not {rtol}")
        if not 0 <= atol <= sys.float_info.max:
            raise ValueError(f"atol must be finite and not negative, not {atol}")
        if t_max is not None and not 0 < t_max <= sys.float_info.max:
            raise ValueError(f"t_max must be positive and finite, not {t_max}")
        if method not in _core.methods:
            raise ValueError(f"There is no method {method!r}. {suggest(method, _core.methods)}")
        return _core.IntegrationSettings(rtol, atol, t_max or 0, method)
