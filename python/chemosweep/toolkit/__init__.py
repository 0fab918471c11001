"""Chemostats from named growth laws, and the classical instruments for studying them."""

from chemosweep.results.characteristics import Characteristic, Characteristics
from chemosweep.results.portrait import PhasePortrait
from chemosweep.toolkit.builder import chemostat
from chemosweep.toolkit.characteristic_curves import characteristics
from chemosweep.toolkit.hurwitz import RouthHurwitz, routh_hurwitz
from chemosweep.toolkit.hypotheses import Hypotheses, Verdict, check_hypotheses
from chemosweep.toolkit.invasion import break_even, invasion_rates
from chemosweep.toolkit.kinetics import (
    Kinetics,
    beddington_deangelis,
    contois,
    haldane,
    hill,
    monod,
)
from chemosweep.toolkit.portrait import phase_portrait
from chemosweep.toolkit.reduction import reduced_model

__all__ = [
    "Characteristic",
    "Characteristics",
    "Hypotheses",
    "Kinetics",
    "PhasePortrait",
    "RouthHurwitz",
    "Verdict",
    "beddington_deangelis",
    "break_even",
    "characteristics",
    "check_hypotheses",
    "chemostat",
    "contois",
    "haldane",
    "hill",
    "invasion_rates",
    "monod",
    "phase_portrait",
    "reduced_model",
    "routh_hurwitz",
]
