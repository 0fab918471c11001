"""Families of models. Each adds at most `size` states to a draft."""

from soak.grammar import CROWDING, MODULATION, SIGNED, UPTAKE


def feed(draft, consumer, food, rate):
    factors = [rate, draft.law(UPTAKE, food, consumer), consumer]
    if draft.chance(0.15):
        factors.append(draft.law(MODULATION, draft.random.choice(draft.unsigned())))
    draft.gain(consumer, *factors)
    draft.lose(food, *([draft.constant(0.5, 3)] if draft.chance(0.4) else []), *factors)


def chemostat(draft, size):
    dilution = draft.constant(0.1, 1)
    substrate = draft.state()
    draft.gain(substrate, dilution, f"({draft.constant(1, 10)} - {substrate})")
    for _ in range(size - 1):
        food = substrate if draft.chance(0.5) else draft.random.choice(draft.unsigned())
        species = draft.state()
        feed(draft, species, food, draft.constant(0.8, 5))
        draft.lose(species, dilution, species)
        if draft.chance(0.3):
            draft.lose(
                species, draft.constant(0.02, 0.5), species, draft.pick({"1": 1, species: 1})
            )


def food_chain(draft, size):
    food = draft.state()
    draft.gain(food, draft.constant(), food, draft.law(CROWDING, food))
    for _ in range(size - 1):
        species = draft.state()
        feed(draft, species, food, draft.constant(0.8, 5))
        draft.lose(species, draft.constant(0.1, 1), species)
        food = species


def community(draft, size):
    members = [draft.state() for _ in range(size)]
    for species in members:
        draft.gain(species, draft.constant(), species, draft.law(CROWDING, species))
        for other in draft.random.sample(members, min(size, 2)):
            effect = draft.lose if other == species or draft.chance(0.8) else draft.gain
            effect(species, draft.constant(0.1, 2), species, draft.law(UPTAKE, other, species))
        if draft.chance(0.3):
            draft.gain(species, draft.constant(0.05, 3))


def network(draft, size):
    for state in [draft.state() for _ in range(size)]:
        attach(draft, state)


def attach(draft, state):
    """Gives a non-negative state a linear loss, and some sources and transfers."""
    draft.lose(state, draft.constant(), state)
    for _ in range(draft.random.randint(1, 3)):
        other = draft.random.choice(draft.unsigned())
        match draft.pick({"inflow": 3, "logistic": 2, "made": 3, "repressed": 2, "transfer": 3}):
            case "inflow":
                draft.gain(state, draft.constant())
            case "logistic":
                draft.gain(state, draft.constant(), state, draft.law(CROWDING, state))
            case "made":
                draft.gain(state, draft.constant(), draft.law(UPTAKE, other))
            case "repressed":
                draft.gain(state, draft.constant(), draft.law(MODULATION, other))
            case "transfer":
                flux = [draft.constant(), draft.law(UPTAKE, other)]
                flux += [state] if draft.chance(0.4) else []
                draft.lose(other, *flux)
                if other != state:
                    draft.gain(state, *flux)


def polynomial(draft, size):
    members = [draft.state(signed=True) for _ in range(size)]
    for state in members:
        draft.lose(state, draft.constant(), draft.pick({state: 1, f"{state}^3": 1}))
        for _ in range(draft.random.randint(1, 3 if size < 4 else 2)):
            effect = draft.random.choice([draft.gain, draft.lose])
            effect(state, draft.constant(), draft.law(SIGNED, draft.random.choice(members)))
        if draft.chance(0.6):
            draft.random.choice([draft.gain, draft.lose])(state, draft.constant(0.1, 2))


def switch(draft, size):
    members = [draft.state() for _ in range(min(size, 2))]
    for state, other in zip(members, reversed(members), strict=True):
        power = draft.pick({"2": 2, "3": 1, "4": 1, draft.constant(2, 4): 1})
        numerator = f"{other}^{power}" if other == state else "1"
        draft.gain(state, draft.constant(1.5, 5), f"{numerator}/(1 + {other}^{power})")
        draft.gain(state, draft.constant(0.02, 0.2))
        draft.lose(state, draft.constant(0.7, 2), state)


def brusselator(draft, size):
    x, y = draft.state(), draft.state()
    conversion = draft.constant(1.5, 5)
    draft.gain(x, draft.constant(0.5, 1.5))
    draft.lose(x, f"({conversion} + 1)", x)
    draft.gain(x, f"{x}^2", y)
    draft.gain(y, conversion, x)
    draft.lose(y, f"{x}^2", y)


def fitzhugh_nagumo(draft, size):
    x, y = draft.state(signed=True), draft.state(signed=True)
    draft.gain(x, x)
    draft.lose(x, f"{x}^3/3")
    draft.lose(x, y)
    draft.gain(x, draft.constant(0.1, 1))
    draft.gain(y, draft.constant(0.08, 0.8), f"({x} - {draft.constant(0.3, 2)}*{y})")


def enriched_prey(draft, size):
    prey, predator = draft.state(), draft.state()
    flux = draft.constant(1, 3), f"{prey}/({draft.constant(0.3, 1)} + {prey})", predator
    draft.gain(prey, prey, f"(1 - {prey}/{draft.constant(1, 4)})")
    draft.lose(prey, *flux)
    draft.gain(predator, *flux)
    draft.lose(predator, draft.constant(0.3, 1), predator)


def repressilator(draft, size):
    ring = [draft.state() for _ in range(3)]
    strength = draft.constant(2, 10)
    for index, state in enumerate(ring):
        draft.gain(state, strength, f"1/(1 + {ring[index - 1]}^{draft.pick({3: 1, 4: 1})})")
        draft.lose(state, draft.constant(0.7, 1.4), state)


# Each with its weight and its least size.
OSCILLATORS = {
    brusselator: (0.6, 2),
    fitzhugh_nagumo: (0.6, 2),
    enriched_prey: (0.8, 2),
    repressilator: (0.6, 3),
}
SKELETONS = OSCILLATORS | {
    chemostat: (4, 2),
    food_chain: (2, 1),
    community: (2, 1),
    network: (5, 1),
    polynomial: (2.5, 1),
    switch: (1.2, 1),
}
