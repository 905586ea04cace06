"""What was left out of a scenario's tables, such as titles and footers, for the user to see."""

from abm._parameters.series import read_column
from abm._schema.declaration import walk
from abm._schema.forms import Column
from abm._schema.settings import Settings
from abm._space.networks import network_of
from abm._weather.daily import read_daily


def table_notes(scenario: Settings) -> list[str]:
    notes = [
        note
        for _, section in walk(scenario)
        if isinstance(section, Column)
        for note in read_column(section)[0].notes
    ]
    if scenario.space.network is not None:
        notes += network_of(scenario.space).notes
    if scenario.weather:
        notes += read_daily(scenario.weather).notes
    return list(dict.fromkeys(notes))
