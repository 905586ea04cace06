import pytest

import meanfield as mf


@pytest.fixture
def hassell():
    """Hassell's four cases with the rates of Battel et al., by default those of their Fig. 5."""

    def build(case, survival=0.8, *, handling=0.05, logistic=False):
        growth = mf.Logistic(factor=4, capacity=200) if logistic else mf.Exponential(factor=2)
        return mf.Generations(
            mf.Host(growth),
            mf.Parasitoid(mf.Attack(rate=1, handling_time=handling, aggregation=0.6)),
            mf.Control(
                timing="before-parasitism" if case in (1, 4) else "after-parasitism",
                host_survival=survival,
                parasitized_survival=survival if case == 3 else 1,
            ),
        )

    return build


@pytest.fixture
def lotka_volterra():
    """By default, with the rates of Battel et al.'s Fig. 1."""

    def build(*controls, r=0.9, a=0.1, m=0.6, c=0.5, capacity=None, step_length=1.0):
        growth = mf.Logistic(rate=r, capacity=capacity) if capacity else mf.Exponential(rate=r)
        enemy = mf.Parasitoid(mf.Attack(rate=a), conversion=c, mortality=m)
        return mf.Flow(mf.Host(growth), enemy, *controls, step_length=step_length)

    return build
