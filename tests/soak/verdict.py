"""Asking chemosweep, and what a judge makes of the answers."""

import warnings
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

import chemosweep as cs
from soak.case import Case
from support import trials


class Verdict(NamedTuple):
    outcome: str  # "right", "warned", "too slow" or "wrong"
    reason: str = ""
    script: str = ""

    @property
    def kind(self):
        """The reason without its particulars."""
        return self.reason.partition(":")[0]


@dataclass
class Answer:
    """`result` is None if the model was refused. `call` is the very text that was run."""

    case: Case
    call: str
    model: Any = None
    result: Any = None
    warned: bool = False

    @property
    def trusted(self):
        return self.result is not None and not self.warned

    @property
    def script(self):
        imports = "import numpy as np\nimport chemosweep as cs\n"
        imports += "from support import trials\n" * ("trials." in self.call)
        return f"{imports}\nmodel = {self.case.source()}\nprint({self.call})\n"


class Wrong(Exception):
    """A confirmed fault in some answers. The reason is "kind: particulars"."""

    def __init__(self, reason, *answers):
        super().__init__(reason)
        self.verdict = Verdict("wrong", reason, "\n".join(answer.script for answer in answers))


def ask(case, call, model=None):
    """Runs a call. `model` saves building that of the case again."""
    answer = Answer(case, call)
    with warnings.catch_warnings(record=True) as caught, np.errstate(all="warn", under="ignore"):
        warnings.simplefilter("always")
        try:
            if model is None:
                answer.model = cs.Model(
                    case.texts, parameters=case.parameters, bounds=case.bounds, **case.forcing
                )
            else:
                answer.model = model.with_parameters(case.parameters)
            answer.result = eval(
                call, {"cs": cs, "np": np, "trials": trials, "model": answer.model}
            )
        except cs.ModelError:
            answer.warned = True
        except Exception as error:
            raise Wrong(f"raises {type(error).__name__}: {error}", answer) from error
    # NumPy's own complaints tell the user nothing about the answer.
    answer.warned |= any(
        issubclass(warning.category, RuntimeWarning)
        and "encountered in" not in str(warning.message)
        for warning in caught
    )
    return answer


def show(values):
    return "(" + ", ".join(f"{value:.12g}" for value in values) + ")"
