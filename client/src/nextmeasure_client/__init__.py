"""A client for Nextmeasure, the service that tells you what to measure next."""

from nextmeasure_client._answers import Advice, Best, BestMeasured, Estimate, Recommendation, TradeOff
from nextmeasure_client._client import Client, Study
from nextmeasure_client._errors import NextmeasureError, UnsentResult
from nextmeasure_client._insight import Diagnostics, FactorEffect, LeftOut, Prediction
from nextmeasure_client._readings import Above, Below, Failed

__all__ = [
    "Above",
    "Advice",
    "Below",
    "Best",
    "BestMeasured",
    "Client",
    "Diagnostics",
    "Estimate",
    "FactorEffect",
    "Failed",
    "LeftOut",
    "NextmeasureError",
    "Prediction",
    "Recommendation",
    "Study",
    "TradeOff",
    "UnsentResult",
]
