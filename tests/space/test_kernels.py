"""The Gaussian and exponential kernels, against quadrature and sums done one patch at a time."""

import math
from functools import cache

import numpy as np
import pytest
import rasterio
from scipy import integrate, stats

from abm import InputError
from abm._space.loading import load_landscape
from abm._space.notes import space_notes
from abm._space.routes import LOST, routes
from tests.core.scenarios import write_grid
from tests.counts.laws import FALSE_ALARM, assert_follows
from tests.space.moving import BOUNDARIES, KERNELS, dispersed, moving, point, total


def height(kernel, distance, radius):
    if kernel == "gaussian":
        variance = distance**2 * 2 / math.pi
        return np.exp(-(radius**2) / (2 * variance)) / (2 * math.pi * variance)
    return np.exp(-2 * radius / distance) * 2 / (math.pi * distance**2)


def within(kernel, distance, radius):
    """The share that goes no farther."""
    if kernel == "gaussian":
        return -math.expm1(-math.pi * radius**2 / (4 * distance**2))
    return 1 - (1 + 2 * radius / distance) * math.exp(-2 * radius / distance)


@cache
def quadrature(kernel, distance, drift=(0, 0), cell=(1, 1)):
    """The cut kernel on a square of cells around its source, from integrals in polar form."""
    reach = math.ceil((5.5 * distance + max(map(abs, drift))) / min(cell)) + 1

    @cache
    def triangle(x, y):
        def inside(angle):
            return within(kernel, distance, x / math.cos(angle)) / (2 * math.pi)

        return integrate.quad(inside, 0, math.atan2(y, x), epsabs=1e-14, epsrel=1e-13)[0]

    edges = np.arange(-reach - 0.5, reach + 1)
    corners = [
        [
            np.sign(x * y) * (triangle(abs(x), abs(y)) + triangle(abs(y), abs(x)))
            for x in edges * cell[1] - drift[0]
        ]
        for y in edges * cell[0] + drift[1]
    ]
    shares = np.diff(np.diff(corners, axis=0), axis=1)
    ranked = np.sort(shares.ravel())[::-1]
    shares[shares < ranked[np.argmax(np.cumsum(ranked) >= 0.999)] * (1 - 1e-8)] = 0
    return shares / shares.sum()


def by_hand(start, fraction, patches, shares, boundary):
    """Each patch hands out its shares, one patch at a time."""
    down, right = np.nonzero(shares)
    parts, down, right = shares[down, right], down - len(shares) // 2, right - len(shares) // 2
    rows, columns = start.shape
    after = start * (1 - fraction)
    for row, column in np.argwhere(start):
        r, c, leaving = row + down, column + right, start[row, column] * fraction
        on_map = (boundary == "periodic") | ((r >= 0) & (r < rows) & (c >= 0) & (c < columns))
        lands = on_map & patches[r % rows, c % columns]
        np.add.at(after, (r[lands] % rows, c[lands] % columns), leaving * parts[lands])
        if boundary != "absorbing":
            after[row, column] += leaving * parts[~lands].sum()
    return after


def holed(folder, shape, boundary):
    """A map of 10 m cells, a fifth of them no-data."""
    patches = np.random.default_rng(1).random(shape) < 0.8
    patches[0, 0] = True
    raster = write_grid(folder / "map.asc", np.where(patches, 1, -1))
    return patches, {"raster": raster, "boundary": boundary}


def geotiff(path, shape, cell, crs):
    transform = rasterio.Affine(cell[1], 0, 10, 0, -cell[0], 50)
    size = {"height": shape[0], "width": shape[1], "count": 1, "dtype": "uint8"}
    with rasterio.open(path, "w", "GTiff", crs=crs, transform=transform, **size) as file:
        file.write(np.ones(shape, np.uint8), 1)
    return path


@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize(
    ("distance", "drift"),
    [
        (0.01, (0, 0)),
        (0.01, (0.5, 0)),
        (0.3, (0, 0)),
        (1, (1.3, -0.4)),
        (4, (0, 0)),
        (4, (-3, 2.2)),
    ],
)
def test_a_kernel_is_its_integral_over_each_cell(kernel, distance, drift):
    expected = quadrature(kernel, distance, drift)
    scenario = moving({"shape": expected.shape}, kernel=kernel, distance=distance, drift=drift)
    after = dispersed(scenario, point(expected.shape, (len(expected) // 2,) * 2))
    np.testing.assert_allclose(after, expected, rtol=1e-8)


@pytest.mark.parametrize("kernel", KERNELS)
def test_distances_are_in_map_units_on_cells_that_are_not_square(tmp_path, kernel):
    expected = quadrature(kernel, 45, (50, 25), (20, 30))
    raster = geotiff(tmp_path / "map.tif", expected.shape, (20, 30), "EPSG:32723")
    scenario = moving({"raster": raster}, kernel=kernel, distance=45, drift=[50, 25])
    after = dispersed(scenario, point(expected.shape, (len(expected) // 2,) * 2))
    np.testing.assert_allclose(after, expected, rtol=1e-8)


@pytest.mark.parametrize(("kernel", "shortened"), [("gaussian", 0.9978), ("exponential", 0.9958)])
def test_the_mean_distance_and_the_wind(kernel, shortened):
    """The last 0.1 % would have gone 3.17 or 5.16 mean distances: (1 − 0.001·that) / 0.999."""
    scenario = moving({"shape": [401, 401]}, kernel=kernel, distance=30, drift=[12, 5])
    after = dispersed(scenario, point((401, 401), (200, 200)))
    south, east = np.indices(after.shape) - 200
    assert (after * east).sum() == pytest.approx(12, abs=1e-9)
    assert (after * south).sum() == pytest.approx(-5, abs=1e-9)
    assert (after * np.hypot(east - 12, south + 5)).sum() == pytest.approx(30 * shortened, rel=2e-4)


@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize("boundary", BOUNDARIES)
@pytest.mark.parametrize("shape", [(1, 1), (1, 9), (7, 1), (2, 3), (23, 31), (47, 38)])
@pytest.mark.parametrize(("distance", "drift"), [(1, (1.3, -0.4)), (4, (-3, 2.2)), (0.3, (9, 8))])
def test_boundaries_and_holes(tmp_path, kernel, boundary, shape, distance, drift):
    patches, space = holed(tmp_path, shape, boundary)
    start = np.random.default_rng(2).random(shape) * patches
    keys = {"distance": 10 * distance, "drift": [10 * drift[0], 10 * drift[1]]}
    after = dispersed(moving(space, fraction=0.7, kernel=kernel, **keys), start)
    expected = by_hand(start, 0.7, patches, quadrature(kernel, distance, drift), boundary)
    np.testing.assert_allclose(after, expected, rtol=1e-9)
    if boundary != "absorbing":
        assert after.sum() == pytest.approx(start.sum(), rel=1e-13)


@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize("boundary", BOUNDARIES)
def test_troughs_beside_peaks_are_true_and_empty_land_stays_empty(tmp_path, kernel, boundary):
    rng, shape = np.random.default_rng(3), (330, 520)  # several tiles
    patches, space = holed(tmp_path, shape, boundary)
    start = 10 ** rng.uniform(-60, 12, shape) * (rng.random(shape) < 0.002)
    start[100:140, 200:260] = 1e6  # a plateau has the most round-off
    start[100:140, 260:330] = 1e-30
    start *= patches
    scenario = moving(space, kernel=kernel, distance=40, drift=[-30, 22])
    expected = by_hand(start, 1, patches, quadrature(kernel, 4, (-3, 2.2)), boundary)
    after = dispersed(scenario, start, threads=1)
    assert (expected[patches] == 0).sum() > 1000
    np.testing.assert_allclose(after, expected, rtol=1e-6, atol=0)
    np.testing.assert_array_equal(dispersed(scenario, start, threads=3), after)


@pytest.mark.parametrize(("kernel", "distance"), [("gaussian", 0.18), ("exponential", 0.11)])
def test_nobody_leaves_a_cell_far_wider_than_the_kernel(kernel, distance):
    start = point((3, 3), (1, 1))
    assert quadrature(kernel, distance).max() == 1 > quadrature(kernel, distance + 0.01).max()
    assert (
        dispersed(moving({"shape": [3, 3]}, kernel=kernel, distance=distance), start) == start
    ).all()
    for factor, noted in ((1, True), (1.1, False)):
        notes = space_notes(moving({"shape": [3, 3]}, kernel=kernel, distance=distance * factor))
        assert any("No pest ever leaves its cell" in note for note in notes) == noted


@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize("boundary", BOUNDARIES)
def test_agents_are_conserved(tmp_path, kernel, boundary):
    patches, space = holed(tmp_path, (7, 9), boundary)
    scenario = moving(space, engine="agents", kernel=kernel, distance=25, drift=[13, -4])
    lost = 4 * patches.sum() - dispersed(scenario, 4.0 * patches).sum()
    assert lost > 0 if boundary == "absorbing" else lost == 0


def test_a_strong_wind_leaves_none_at_home():
    scenario = moving({"shape": [80, 120]}, kernel="gaussian", distance=5, drift=[40, 0])
    assert not dispersed(scenario, point((80, 120), (40, 20)))[:, :40].any()


@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize("distance", [600, 1e5, 1e12])
def test_a_kernel_far_wider_than_the_map(kernel, distance):
    shape, keys = (30, 40), {"kernel": kernel, "distance": distance}
    start = point(shape, (0, 0))
    after = {
        boundary: dispersed(moving({"shape": shape, "boundary": boundary}, **keys), start)
        for boundary in BOUNDARIES
    }
    # So flat a kernel's integral over a cell is its height at the center, but for the peak's cell.
    expected = height(kernel, distance, np.hypot(*np.indices(shape))).ravel()[1:] / 0.999
    np.testing.assert_allclose(after["absorbing"].ravel()[1:], expected, rtol=2e-4)
    np.testing.assert_allclose(after["reflecting"].ravel()[1:], expected, rtol=2e-4)
    assert after["reflecting"].sum() == pytest.approx(1, rel=1e-13)
    np.testing.assert_allclose(after["periodic"], 1 / 1200, rtol=2e-4)


def test_a_vast_kernel_on_a_long_ring_is_the_normal_law():
    space, spread = {"shape": [1, 9001], "boundary": "periodic"}, 500 * math.sqrt(2 / math.pi)
    scenario = moving(space, kernel="gaussian", distance=500, drift=[3500 - 2 * 9001, 77])
    after = dispersed(scenario, point((1, 9001), (0, 1000)))[0]
    expected = np.diff(stats.norm(4500, spread).cdf(np.arange(-0.5, 9001)))
    assert abs(after - expected).sum() < 1e-3
    assert not after[:2900].any()


@pytest.mark.parametrize("engine", ["density", "counts"])
@pytest.mark.parametrize(("boundary", "left"), [("reflecting", 7), ("absorbing", 0)])
def test_a_wind_that_blows_all_off_the_map(engine, boundary, left):
    keys = {"kernel": "gaussian", "distance": 1, "drift": [1e12, 0]}
    scenario = moving({"shape": [4, 5], "boundary": boundary}, engine=engine, **keys)
    np.testing.assert_allclose(dispersed(scenario, np.full((4, 5), 7.0)), left, rtol=1e-14)


@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize("boundary", BOUNDARIES)
@pytest.mark.parametrize("distance", [0.1, 12, 40, 1e5])
@pytest.mark.parametrize("most", [5, 1e12])
def test_whole_insects_are_conserved_and_follow_density(tmp_path, kernel, boundary, distance, most):
    patches, space = holed(tmp_path, (41, 53), boundary)
    start = np.floor(np.random.default_rng(4).random(patches.shape) * most) * patches
    keys = {"fraction": 0.6, "kernel": kernel, "distance": distance, "drift": [13, -4]}
    after = dispersed(moving(space, engine="counts", **keys), start, threads=1)
    assert after.min() == 0 == (after % 1).max()
    assert total(after) < total(start) if boundary == "absorbing" else total(after) == total(start)
    threaded = dispersed(moving(space, engine="counts", **keys), start, threads=2)
    np.testing.assert_array_equal(threaded, after)
    if most > 5:
        # A sum of binomials varies less than a Poisson count: 7 deviations hold all but 10⁻¹¹.
        expected = dispersed(moving(space, **keys), start)
        assert (abs(after - expected) <= 7 * np.sqrt(expected)).all()


@pytest.mark.parametrize("insects", [6, 150, 10**12])
def test_whole_insects_are_multinomial(insects):
    shares = quadrature("exponential", 0.8)
    side, count = len(shares), 60
    start = np.tile(point(shares.shape, (side // 2, side // 2), insects), (count, count))
    scenario = moving({"shape": start.shape}, engine="counts", kernel="exponential", distance=0.8)
    landed = dispersed(scenario, start).reshape(count, side, count, side).transpose(0, 2, 1, 3)
    landed = landed.reshape(-1, side, side)
    assert not landed[:, shares == 0].any()
    pooled = landed.sum(axis=0)[shares > 0]
    assert stats.chisquare(pooled, shares[shares > 0] * pooled.sum()).pvalue > FALSE_ALARM
    for part in (np.s_[side // 2, side // 2], np.s_[: side // 2], np.s_[:, : side // 2 - 1]):
        sums = landed[:, *np.index_exp[part]].reshape(count**2, -1).sum(axis=1)
        assert_follows(sums, stats.binom(insects, shares[part].sum()))


@pytest.mark.parametrize("boundary", BOUNDARIES)
@pytest.mark.parametrize(
    "keys",
    [{}, {"kernel": "global"}, *({"kernel": k, "distance": 25, "drift": [9, 4]} for k in KERNELS)],
)
def test_single_insects_follow_density(tmp_path, boundary, keys):
    patches, space = holed(tmp_path, (5, 6), boundary)
    scenario, insects = moving(space, **keys), 200_000
    shares = dispersed(scenario, point(patches.shape, (0, 0))).ravel()
    ways = routes(load_landscape(scenario), scenario.space, scenario.hosts["pest"].dispersal)
    landed = ways.destinations(np.zeros(insects, int), np.random.default_rng(5))
    observed = np.bincount(landed - LOST, minlength=31)
    expected = insects * np.append(round(1 - shares.sum(), 12), shares)
    assert not observed[expected == 0].any()
    assert stats.chisquare(observed[expected > 0], expected[expected > 0]).pvalue > FALSE_ALARM


@pytest.mark.parametrize("crs", ["EPSG:4326", None])
def test_a_raster_in_degrees_is_refused(tmp_path, crs):
    raster = geotiff(tmp_path / "map.tif", (3, 3), (0.01, 0.01), crs)
    with pytest.raises(InputError, match=r"dispersal\.distance: .* in degrees.* Project it"):
        moving({"raster": raster}, kernel="gaussian", distance=100)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"kernel": "gaussian"}, "distance: is missing"),
        ({"distance": 3}, "distance: needs kernel"),
        ({"kernel": "global", "drift": [1, 0]}, "drift: needs kernel"),
        ({"kernel": "gaussian", "distance": 0}, "distance: must be"),
        ({"kernel": "gaussian", "distance": 1, "drift": 3}, r"drift: .*\[east, north\]"),
        ({"kernel": "gaussian", "distance": 1, "drift": [math.nan, 0]}, "drift: must be"),
    ],
)
def test_faulty_keys_are_named(keys, message):
    with pytest.raises(InputError, match=message):
        moving({"shape": [3, 3]}, **keys)
