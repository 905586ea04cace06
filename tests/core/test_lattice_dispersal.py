import numpy as np
import pytest

from tests.core.scenarios import scenario, stepped, write_grid

BOUNDARIES = ["reflecting", "absorbing", "periodic"]
NEIGHBORHOODS = ["moore", "von-neumann"]


def by_hand(start, fraction, patches, neighborhood, boundary):
    """Each patch hands out its shares, one by one."""
    steps = [
        (r, c)
        for r in (-1, 0, 1)
        for c in (-1, 0, 1)
        if (r or c) and (neighborhood == "moore" or not (r and c))
    ]
    rows, columns = start.shape
    after = np.where(patches, start * (1 - fraction), np.nan)
    for row, column in np.argwhere(patches):
        share = start[row, column] * fraction[row, column] / len(steps)
        for down, right in steps:
            r, c = row + down, column + right
            if boundary == "periodic":
                r, c = r % rows, c % columns
            if 0 <= r < rows and 0 <= c < columns and patches[r, c]:
                after[r, c] += share
            elif boundary != "absorbing":
                after[row, column] += share
    return after


@pytest.mark.parametrize("boundary", BOUNDARIES)
@pytest.mark.parametrize("neighborhood", NEIGHBORHOODS)
@pytest.mark.parametrize("shape", [(1, 1), (1, 7), (6, 1), (2, 2), (23, 31)])
@pytest.mark.parametrize("even", [True, False])
def test_neighbors_get_their_shares_around_holes(tmp_path, boundary, neighborhood, shape, even):
    rng = np.random.default_rng(1)
    patches = rng.random(shape) < 0.8
    patches[0, 0] = True
    start, fraction = rng.random(shape), np.full(shape, 0.3) if even else rng.random(shape)
    space = {
        "raster": write_grid(tmp_path / "map.asc", np.where(patches, 1, -1)),
        "boundary": boundary,
        "neighborhood": neighborhood,
    }
    given = 0.3 if even else {"raster": write_grid(tmp_path / "fraction.asc", fraction)}
    model = stepped(
        scenario({"hosts.pest.dispersal.fraction": given}, space=space, steps=3), {"pest": start}
    )
    expected = start
    for _ in range(3):
        expected = by_hand(expected, fraction, patches, neighborhood, boundary)
    np.testing.assert_allclose(model.density["pest"], expected, rtol=1e-13)
    if boundary != "absorbing":
        assert np.nansum(model.density["pest"]) == pytest.approx(start[patches].sum(), rel=1e-13)


def test_global_dispersal_skips_holes_and_includes_home(tmp_path):
    space = {"raster": write_grid(tmp_path / "map.asc", [[1, -1, 1], [1, 1, -1]])}
    changes = {
        "hosts.pest.dispersal": {"fraction": 0.5, "kernel": "global"},
        "hosts.pest.initial": {"value": 8, "at": [[0, 2]]},
    }
    np.testing.assert_array_equal(
        stepped(scenario(changes, space=space)).density["pest"], [[1, np.nan, 5], [1, 1, np.nan]]
    )


@pytest.mark.parametrize("boundary", BOUNDARIES)
@pytest.mark.parametrize("neighborhood", NEIGHBORHOODS)
@pytest.mark.parametrize("turn", [np.fliplr, np.flipud, np.transpose])
def test_a_turned_map_gives_the_turned_result_to_the_bit(boundary, neighborhood, turn):
    start = np.random.default_rng(2).random((19, 37)) * 30

    def after(start):
        space = {"shape": start.shape, "boundary": boundary, "neighborhood": neighborhood}
        chaotic = {
            "hosts.pest.growth": {"model": "ricker", "rate": 3, "capacity": 50},
            "hosts.pest.dispersal.fraction": 0.1,
        }
        return stepped(scenario(chaotic, space=space, steps=60), {"pest": start}).density["pest"]

    np.testing.assert_array_equal(after(turn(start)), turn(after(start)))
