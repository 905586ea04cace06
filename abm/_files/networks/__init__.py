"""Networks: from GraphML, from an edge list, or from a networkx graph."""
