"""A study's factors or features, between the user's terms and the engine's."""

from app.studies.definition.factors.factor_set import FactorSet

__all__ = ["FactorSet"]
