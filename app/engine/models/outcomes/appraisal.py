"""Which outcomes bear on the choice in one step, and how they are valued."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from app.engine.aims.outcome import Outcome
from app.engine.aims.valuation import Valuation
from app.engine.models.outcomes.strands import Strand
from app.engine.types import Floats

# A run's success is learned as an outcome that must not be below 0. No user's outcome can have this name.
SUCCESS = Outcome(name="\0success", goal=None, at_least=0.0)


@dataclass(frozen=True)
class Appraisal:
    # The places of the strands that are valued, in the order of the terms, with success last.
    places: tuple[int, ...]
    # In the user's units; and with a lone goal on its modelled scale, which searches and looking ahead use.
    # None while nothing is known of any goal.
    exact: Valuation | None
    modelled: Valuation | None
    # False while a goal or a requirement has no result at all, and is left out.
    is_complete: bool

    @classmethod
    def of(cls, seen: Sequence[Strand]) -> "Appraisal":
        """`seen` holds each outcome at the targets that set the standard of good and poor."""
        outcomes = [strand.scaling.outcome for strand in seen]
        wanted = [place for place, one in enumerate(outcomes) if one.goal or one.is_required]
        places = [place for place in wanted if not seen[place].is_blank]
        places.sort(key=lambda place: (outcomes[place] is SUCCESS, outcomes[place].name))
        blank = cls(tuple(places), None, None, False)
        if not any(outcomes[place].goal for place in places):
            return blank
        mean, variance = blank.moments(seen)
        is_known = np.isfinite(mean + variance).all(axis=0)
        if not is_known.any():
            return blank
        scalings = [seen[place].scaling for place in places]
        known = np.ascontiguousarray(mean[:, is_known]), np.ascontiguousarray(variance[:, is_known])
        exact = modelled = Valuation.of(scalings, *known, user_units=True)
        if any(one.is_log for one in scalings):
            modelled = Valuation.of(scalings, *known, user_units=False)
        return cls(tuple(places), exact, modelled, len(places) == len(wanted))

    def moments(self, strands: Sequence[Strand]) -> tuple[Floats, Floats]:
        """(terms, positions): the means and the variances."""
        valued = [strands[place] for place in self.places]
        return np.array([one.mean for one in valued]), np.array([one.variance for one in valued])

    def true_worth(self, values: Floats, chance: float | Floats = 1.0) -> Floats:
        """The worth of targets whose true outcomes are `values`, with a first axis for the terms."""
        assert self.exact is not None
        flat = values.reshape(len(values), -1)
        valued = self.exact.valued(flat, np.zeros(flat.shape))
        chances = (valued.chance.reshape(values.shape[1:]) * chance).ravel()
        worth = self.exact.worth(valued._replace(chance=chances)) + self.exact.offset
        return worth.reshape(values.shape[1:])
