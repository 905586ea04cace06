"""The compact letter display: groups that share a letter do not differ."""

from collections.abc import Iterable, Sequence
from string import ascii_letters

import networkx as nx


def letter_groups(labels: Sequence[str], alike: Iterable[tuple[str, str]]) -> dict[str, str]:
    """Give two `labels` a common letter if and only if they are `alike`. The first gets "a"."""
    place = {label: index for index, label in enumerate(labels)}
    graph = nx.empty_graph(len(labels))
    graph.add_edges_from((place[first], place[second]) for first, second in alike)
    letters = dict.fromkeys(labels, "")
    for number, clique in enumerate(sorted(map(sorted, nx.find_cliques(graph)))):
        round_, index = divmod(number, len(ascii_letters))
        for member in clique:
            letters[labels[member]] += f"{ascii_letters[index]}{round_ or ''}"
    return letters
