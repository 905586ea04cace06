"""The overview must not hide what a run did."""

import numpy as np
from matplotlib.colors import LogNorm
from PIL import Image

import viz
from abm import Scenario, simulate
from viz._maps import scale_for


def charts(preset, **changes):
    figure = viz.overview(simulate(Scenario.load(preset, changes)))
    return {axes.get_title() or axes.get_ylabel(): axes for axes in figure.axes}


def test_a_few_peaks_put_a_map_on_a_log_scale():
    assert isinstance(scale_for([np.array([5.0] * 95 + [500.0] * 5)]), LogNorm)
    assert not isinstance(scale_for([np.array([5.0] * 50 + [500.0] * 50)]), LogNorm)


def test_the_traces_ahead_of_a_front_do_not():
    traces = np.geomspace(1e-9, 1, 50)
    assert not isinstance(scale_for([np.append(traces, np.linspace(5, 10, 50))]), LogNorm)
    assert isinstance(scale_for([np.append(traces, np.linspace(5, 10, 10))]), LogNorm)


def test_the_worst_patch_is_said_to_be_of_the_crop():
    axes = charts("farm", steps=1)["pest density"]
    assert "worst patch of crop" in axes.get_legend_handles_labels()[1]


def test_one_patch_is_animated_step_by_step(tmp_path):
    viz.animate(simulate(Scenario.load("tang-cheke", {"steps": 3})), tmp_path / "a.gif")
    with Image.open(tmp_path / "a.gif") as gif:
        assert gif.n_frames == 4


def test_the_worst_patch_does_not_flatten_the_mean():
    assert charts("chaos", steps=300)["pest density"].get_yscale() == "log"


def test_ten_classes_are_all_shown_and_an_even_map_says_so():
    drawn = charts("resistance", steps=0, **{"hosts.pest.initial": 7})
    labels = [text.get_text() for text in drawn["land class"].get_legend().get_texts()]
    assert labels == [str(number) for number in range(1, 11)]
    assert [text.get_text() for text in drawn["pest, step 0"].texts] == ["7 everywhere"]
