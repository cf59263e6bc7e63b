"""Graphs: edges are measured, and a path is chosen."""

import itertools
import math
from typing import Any, cast

import numpy as np

from app.engine.models.base import Knowledge
from app.engine.numerics.ties import keys_for
from app.engine.problems.paths.problem import PathProblem
from app.engine.types import Ints, Target
from app.errors import InvalidInput
from app.schemas.advice import Choice
from app.schemas.settings import StudySettings
from app.studies.definition.forms import priors
from app.studies.definition.forms.base import Form, Given, finite
from app.studies.definition.listing import Listing
from app.studies.definition.names import unknown


class Graph(Form):
    def __init__(self, settings: StudySettings, listing: Listing) -> None:
        super().__init__(settings, listing)
        self._starts, self._ends, self._directed = (
            listing.other("from"),
            listing.other("to"),
            settings.directed,
        )
        ends = zip(listing.other("id"), self._starts, self._ends, strict=True)
        self.ids = tuple(given or f"{start}->{end}" for given, start, end in ends)
        self.places = self._index(self.ids, "id", "Give each edge its own id; parallel edges need one.")
        self.node_names = tuple(dict.fromkeys(itertools.chain(self._starts, self._ends)))
        nodes = dict(zip(self.node_names, itertools.count()))
        if settings.source is None:
            raise InvalidInput.at("source", "'source' is missing. Name the node where paths start.")
        for field, node in (("source", settings.source), ("destination", settings.destination)):
            if node is not None and node not in nodes:
                raise unknown(node, nodes, "a node", field)
        keys = keys_for(self.ids)
        self._problem = PathProblem(
            tails=np.fromiter(map(nodes.__getitem__, self._starts), np.int64, listing.size),
            heads=np.fromiter(map(nodes.__getitem__, self._ends), np.int64, listing.size),
            node_names=self.node_names,
            source=nodes[settings.source],
            destination=None if settings.destination is None else nodes[settings.destination],
            steps=settings.steps,
            directed=bool(settings.directed),
            minimize=self.sign < 0,
            keys=keys,
            seed=self.seed,
        )
        self.model = priors.with_costs(
            priors.independent_model(self, settings, self._problem, keys), self, settings
        )

    def resolve(self, given: Given, field: str) -> int:
        if isinstance(given, str):
            if given in self.places:
                return self.places[given]
            start, _, end = given.partition("->")
            if not self._directed and f"{end}->{start}" in self.places:
                return self.places[f"{end}->{start}"]
        raise unknown(given, self.places, "an edge", field)

    def name(self, target: Target) -> str:
        return self.ids[cast(int, target)]

    def about(self, target: Target) -> dict[str, Any]:
        place = cast(int, target)
        return {"target": self.ids[place], "from": self._starts[place], "to": self._ends[place]}

    def choice(self, knowledge: Knowledge, positions: Ints) -> Choice:
        return Choice(
            edges=[self.ids[edge] for edge in positions.tolist()],
            nodes=[self.node_names[node] for node in self._problem.nodes_of(positions)],
            mean=self.signed(knowledge.belief.mean[positions].sum()),
            sd=finite(math.sqrt(knowledge.belief.variance_of_sum(positions))),
        )
