"""What the user should know of a valid scenario, such as the rows left out of its tables."""

from abm._parameters.series import read_column
from abm._scenario.idle import idle_keys
from abm._schema.declaration import walk
from abm._schema.forms import Column
from abm._schema.settings import Settings
from abm._space.notes import space_notes
from abm._weather.daily import read_daily


def scenario_notes(scenario: Settings) -> list[str]:
    notes = [
        note
        for _, section in walk(scenario)
        if isinstance(section, Column)
        for note in read_column(section)[0].notes
    ]
    notes += [*space_notes(scenario), *idle_keys(scenario)]
    if scenario.weather:
        notes += read_daily(scenario.weather).notes
    return list(dict.fromkeys(notes))
