"""The forms of study. Here, and only here, a definition's kind picks the engine's objects."""

from app.schemas.settings import StudySettings
from app.studies.definition.forms.alternatives import Alternatives
from app.studies.definition.forms.base import Form
from app.studies.definition.forms.factors import ListedFeatures, SearchedFactorForm
from app.studies.definition.forms.graph import Graph
from app.studies.definition.forms.portfolios import GeneratedPortfolios, ListedPortfolios
from app.studies.definition.listing import Listing
from app.studies.definition.outcomes import about_leading, with_outcomes

__all__ = ["Form", "form_of"]

_FORMS: dict[str, type[Form]] = {
    "alternatives": Alternatives,
    "edges": Graph,
    "portfolios": ListedPortfolios,
    "items": GeneratedPortfolios,
}


def form_of(settings: StudySettings, listing: Listing) -> Form:
    with_factors = SearchedFactorForm if listing.is_searched else ListedFeatures
    form = (with_factors if listing.has_factors else _FORMS[listing.name])(about_leading(settings), listing)
    form.model = with_outcomes(form.model, settings, listing)
    return form
