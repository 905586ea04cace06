"""The pages of the manual that are made from the code. `make reference` writes them."""

from docs.reference.commands import commands
from docs.reference.keys import scenario_keys
from docs.reference.python_api import python_api

PAGES = {"scenario-keys.md": scenario_keys, "commands.md": commands, "python-api.md": python_api}
