"""SBML's rules, boundary species and factors, each against rates worked out on paper."""

import math

import pytest

import chemosweep as cs

libsbml = pytest.importorskip("libsbml")


class Tank:
    """Volume 2, where A is made from F at the rate k*F and lost at the rate A. F = 3 and k = 1."""

    def __init__(self, level=(3, 1)):
        self.document = libsbml.SBMLDocument(*level)
        self.model = model = self.document.createModel()
        self.volume = model.createCompartment()
        self.volume.setId("V")
        self.volume.setSize(2)
        self.volume.setConstant(True)
        for name, concentration in (("F", 3), ("A", 1)):
            species = model.createSpecies()
            species.setId(name)
            species.setCompartment("V")
            species.setInitialConcentration(concentration)
            species.setHasOnlySubstanceUnits(False)
            species.setConstant(False)
            species.setBoundaryCondition(name == "F")
        self.parameter("k", 1)
        self.made = self.reaction("make", "F", "A", "k*F").getProduct(0)
        self.reaction("lose", "A", None, "A")

    def parameter(self, name, value, constant=True):
        parameter = self.model.createParameter()
        parameter.setId(name)
        parameter.setValue(value)
        parameter.setConstant(constant)

    def reaction(self, name, reactant, product, law):
        reaction = self.model.createReaction()
        reaction.setId(name)
        reaction.setReversible(False)
        reaction.setFast(False)
        references = [(reaction.createReactant(), reactant)]
        references += [(reaction.createProduct(), product)] if product else []
        for reference, species in references:
            reference.setSpecies(species)
            reference.setStoichiometry(1)
            reference.setConstant(True)
        reaction.createKineticLaw().setMath(libsbml.parseL3Formula(law))
        return reaction

    def rule(self, rule, variable, formula):
        rule.setVariable(variable)
        rule.setMath(libsbml.parseL3Formula(formula))

    def load(self, folder):
        (folder / "tank.xml").write_text(libsbml.writeSBMLToString(self.document))
        return cs.load(folder / "tank.xml")


def steady_value_and_eigenvalue(model):
    (steady,) = cs.equilibria(model)
    return steady.state["A"], *steady.eigenvalues


def test_a_boundary_species_is_a_parameter(tmp_path):
    model = Tank().load(tmp_path)
    assert model.states == ("A",)
    assert steady_value_and_eigenvalue(model) == pytest.approx((3, -0.5))
    assert steady_value_and_eigenvalue(model.with_parameters(F=5)) == pytest.approx((5, -0.5))


def test_an_assignment_rule_follows_the_state(tmp_path):
    tank = Tank()
    tank.model.getParameter("k").setConstant(False)
    tank.rule(tank.model.createAssignmentRule(), "k", "2/(1 + A)")
    # A' = (6/(1 + A) - A)/2
    assert steady_value_and_eigenvalue(tank.load(tmp_path)) == pytest.approx((2, -5 / 6))


def test_a_boundary_species_obeys_its_rate_rule_alone(tmp_path):
    tank = Tank()
    tank.rule(tank.model.createRateRule(), "F", "4 - F")
    (steady,) = cs.equilibria(tank.load(tmp_path))
    assert steady.state == pytest.approx({"F": 4, "A": 4})


def test_a_conversion_factor_scales_the_rate(tmp_path):
    tank = Tank()
    tank.parameter("c", 6)
    tank.model.getSpecies("A").setConversionFactor("c")
    assert steady_value_and_eigenvalue(tank.load(tmp_path)) == pytest.approx((3, -3))


def test_stoichiometry_as_a_formula(tmp_path):
    tank = Tank((2, 4))
    tank.made.createStoichiometryMath().setMath(libsbml.parseL3Formula("k + 1"))
    assert steady_value_and_eigenvalue(tank.load(tmp_path)) == pytest.approx((6, -0.5))


def test_a_growing_compartment_dilutes(tmp_path):
    tank = Tank()
    tank.volume.setConstant(False)
    tank.rule(tank.model.createRateRule(), "V", "V")
    tank.model.removeReaction("make")
    tank.model.removeReaction("lose")
    run = cs.simulate(tank.load(tmp_path), t_max=1)
    assert run.final == pytest.approx({"V": 2 * math.e, "F": 3 / math.e, "A": 1 / math.e})


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("floor(-2.5*k) + ceil(2.5*k)", 0),
        (
            "arcsin(k/2) + arccos(k/3) + arctan(k)",
            math.asin(1 / 2) + math.acos(1 / 3) + math.pi / 4,
        ),
        ("rem(-7*k, 3) + rem(8*k, -3)", 1),
        ("quotient(-7*k, 2) + quotient(9*k, 2)", 1),
    ],
)
def test_steps_and_inverse_functions(formula, value, tmp_path):
    tank = Tank((3, 2))
    tank.reaction("feed", "F", "A", formula)
    (steady,) = cs.equilibria(tank.load(tmp_path))
    assert steady.state["A"] == pytest.approx(3 + value)


def test_an_algebraic_rule_determines_the_quantity_that_is_free(tmp_path):
    tank = Tank()
    tank.model.getSpecies("F").setConstant(True)
    tank.model.getParameter("k").setConstant(False)
    tank.model.createAlgebraicRule().setMath(libsbml.parseL3Formula("k^2 - A"))
    # At rest 3*k = A = k^2, and k keeps the sign of its initial value.
    run = cs.simulate(tank.load(tmp_path), {}, [0, 100])
    assert run.y[:, -1] == pytest.approx([9, 3], rel=1e-5)


def test_an_algebraic_rule_must_say_what_it_determines(tmp_path):
    tank = Tank()
    tank.model.getParameter("k").setConstant(False)
    rule = tank.model.createAlgebraicRule()
    for formula, fault in (("k*F - A", "cannot determine exactly F, k"), ("A - 1", "no quantity")):
        rule.setMath(libsbml.parseL3Formula(formula))
        with pytest.raises(cs.ModelError, match=fault):
            tank.load(tmp_path)
