"""Parasitoids that fly toward patches rich in hosts, against ones that fly at random.

Run it with `python examples/seeking_parasitoids.py`. The rates are illustrative.
"""

from functools import partial

from abm import IPMModel, ParasitoidAgent, Scenario, simulate

SCENARIO = Scenario(
    steps=12,
    seed=1,
    engine="agents",
    space={"shape": [8, 8], "boundary": "periodic"},
    hosts={
        "borer": {
            # The pest breeds on a scatter of good patches, and hardly at all on the rest.
            "initial": {"value": 30, "at": [[1, 1], [2, 5], [5, 2], [6, 6]]},
            "growth": {
                "model": "ricker",
                "factor": 3,
                "capacity": {"value": 100, "at": [[1, 1], [2, 5], [5, 2], [6, 6]], "elsewhere": 2},
            },
            "dispersal": {"fraction": 0.1},
        }
    },
    parasitoids={
        "wasp": {
            "initial": 2,
            "attack": {"rate": 0.06, "aggregation": 0.8},
            "dispersal": {"fraction": 0.8},
        }
    },
    output={"burn_in": 4},
)


class Seeker(ParasitoidAgent):
    """Smells the hosts on its own patch and those around, and is drawn to each in proportion."""

    def disperse(self, destination):
        patches = self.cell.get_neighborhood(include_center=True).cells
        scents = [patch.count("borer") for patch in patches]
        if any(scents):
            destination = self.random.choices(patches, weights=scents)[0]
        super().disperse(destination)


def mean_pests(replicates=5):
    """The mean density of the pest in each replicate, with wasps that wander and that seek."""
    models = {"wander": IPMModel, "seek": partial(IPMModel, insects={"wasp": Seeker})}
    return {
        name: simulate(SCENARIO, model=model, replicates=replicates).outcomes["mean_pest"]
        for name, model in models.items()
    }


if __name__ == "__main__":
    for name, pests in mean_pests().items():
        print(f"Wasps that {name}: {pests.mean():.2f} ± {pests.sem():.2f} borers a patch")
