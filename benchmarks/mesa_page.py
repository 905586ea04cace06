"""The app's peer: the same model on Mesa's stock page, with one matplotlib map and no chart."""

import sys

import solara
from mesa.discrete_space import OrthogonalMooreGrid
from mesa.visualization import SolaraViz, SpaceRenderer
from mesa.visualization.components import PropertyLayerStyle

from abm import IPMModel, Scenario


class OnAGrid(IPMModel):
    """Mesa draws a density only from a layer of one of its grids."""

    def __init__(self):
        super().__init__(Scenario.load(sys.argv[1]))
        (self.host,) = self.settings.hosts
        self.grid = OrthogonalMooreGrid(self.density[self.host].shape, random=self.random)
        self.layer = self.grid.create_property_layer("host", 0.0)
        self.layer.data[:] = self.density[self.host]

    def step(self):
        super().step()
        self.layer.data[:] = self.density[self.host]


def _style(layer):
    return PropertyLayerStyle(colormap="magma", vmin=0, vmax=200) if layer.name == "host" else None


def _census(model):
    return solara.Text(f"census {model.generation} {model.census[model.host]!r}")


def _begin():
    model = OnAGrid()
    renderer = SpaceRenderer(model, backend="matplotlib")
    renderer.draw_propertylayer(_style)
    return model, renderer


@solara.component
def Page():  # noqa: N802
    """Solara looks for this name."""
    model, renderer = solara.use_memo(_begin, [])
    SolaraViz(model, renderer, components=[_census], play_interval=1)
