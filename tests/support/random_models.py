"""Seeded random food webs in a chemostat."""

import numpy as np

import chemosweep as cs


def random_food_web(seed: int, states: int) -> cs.Model:
    """Each species eats the substrate or an earlier species, and may be helped or hindered."""
    random = np.random.default_rng([seed, states])

    def between(low, high):
        return round(float(np.exp(random.uniform(np.log(low), np.log(high)))), 3)

    species = [f"x{index}" for index in range(states - 1)]
    equations, definitions = {"S": "D*(Sin - S)"}, {}
    for index, x in enumerate(species):
        food = "S" if index == 0 or random.random() < 0.6 else random.choice(species[:index])
        K, other = between(0.1, 3), random.choice(species)
        uptakes = [
            f"{food}/({K} + {food})",
            f"{food}/({K} + {food} + {food}^2/{between(0.3, 10)})",
            f"{food}^2/({K} + {food}^2)",
            f"(1 - exp(-{food}/{K}))",
            f"{food}/({K}*{x} + {food} + {between(0.05, 1)})",
        ]
        influences = [
            *("", ""),
            f"/(1 + {other}/{between(0.3, 5)})",
            f"*{other}/({between(0.05, 2)} + {other})",
            f"*(0.3 + {other}/({between(0.1, 2)} + {other}))",
        ]
        rate = f"f{index}"
        definitions[rate] = f"{between(0.5, 4)}*{random.choice(uptakes)}{random.choice(influences)}"
        equations[x] = f"({rate} - {between(0.5, 1.2)}*D - {between(0.005, 0.2)})*{x}"
        equations[food] += f" - {rate}*{x}/{between(0.3, 1)}"
    return cs.Model(equations, definitions, {"Sin": 1, "D": 1})
