"""Whom households see: the types in their own province, and less so those in the next."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import networkx as nx
import numpy as np

from gridspiral.core.arrays import Floats, share_of
from households.inputs.records import Stock
from households.ongrid.options.option import Option

# Each border once. Dikes and bridges count.
_BORDERS = {
    "GR": "FR DR",
    "FR": "DR OV FL NH",
    "DR": "OV",
    "OV": "FL GD",
    "FL": "GD UT NH",
    "GD": "UT ZH NB LB",
    "UT": "NH ZH",
    "NH": "ZH",
    "ZH": "ZL NB",
    "ZL": "NB",
    "NB": "LB",
}


def peer_graph(provinces: Sequence[str], neighbour_weight: float) -> nx.Graph:
    """Link each type, by its row, to its province, and each province to itself and the next."""
    graph = nx.from_dict_of_lists({code: others.split() for code, others in _BORDERS.items()})
    nx.set_edge_attributes(graph, neighbour_weight, "weight")
    graph.add_edges_from([(province, province) for province in graph], weight=1.0)
    graph.add_edges_from(enumerate(provinces), weight=1.0)
    return graph


@dataclass(frozen=True, eq=False)
class Peers:
    """The households as they are this year, seen through the graph."""

    stock: Stock
    neighbour_weight: float
    homes: Floats  # by cohort and state
    options: list[Option]

    def uptake(self) -> Floats:
        """Return the share of each type's peers that has taken each option."""
        lives_in, sees = _links(self.stock.province, self.neighbour_weight)
        by_type = self.homes.reshape(len(self.stock), -1, self.homes.shape[1])
        by_type = np.einsum("tcs->ts", by_type)
        seen = lives_in @ (sees @ (lives_in.T @ by_type))
        taken = np.column_stack([seen @ option.visible for option in self.options])
        shares = share_of(taken, seen.sum(axis=1, keepdims=True))
        return shares.reshape(*shares.shape, 1, 1, 1)  # a rule's further axes


@lru_cache(maxsize=2)
def _links(of_type: tuple[str, ...], neighbour_weight: float) -> tuple[Floats, Floats]:
    graph, provinces = peer_graph(of_type, neighbour_weight), sorted(set(of_type))
    lives_in = nx.bipartite.biadjacency_matrix(graph, range(len(of_type)), provinces)
    return lives_in, nx.to_numpy_array(graph, provinces)
