"""The papers' names for their regions, by signature."""

REGION_NAMES = {
    "predator_prey": {
        "washout:S": "J0",
        "washout:U x1:S": "J1",
        "washout:U x1:S x1+x2:S x1+x2:U": "J2",
        "washout:U x1:U x1+x2:S": "J3",
    },
    "predator_prey_mortality": {
        "washout:S": "J1",
        "washout:U x1:S": "J2",
        "washout:U x1:U x1+x2:S": "J3",
        "washout:U x1:U x1+x2:U": "J4",
    },
    "mutual_inhibition": {
        "washout:S": "J0",
        "washout:U x1:S": "J1",
        "washout:U x2:S": "J2",
        "washout:U x1:S x2:S x1+x2:U": "J3",
        "washout:U x1:U x2:S": "J4",
        "washout:U x1:S x2:U": "J5",
    },
}
