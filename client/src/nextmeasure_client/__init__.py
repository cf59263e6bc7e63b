"""A client for Nextmeasure, the service that tells you what to measure next."""

from nextmeasure_client._answers import Advice, Best, Estimate, Recommendation, TradeOff
from nextmeasure_client._client import Client, Study
from nextmeasure_client._errors import NextmeasureError, UnsentResult
from nextmeasure_client._readings import Above, Below, Failed

__all__ = [
    "Above",
    "Advice",
    "Below",
    "Best",
    "Client",
    "Estimate",
    "Failed",
    "NextmeasureError",
    "Recommendation",
    "Study",
    "TradeOff",
    "UnsentResult",
]
