"""A client for Nextmeasure, the service that tells you what to measure next."""

from nextmeasure_client._answers import Advice, Best, Recommendation
from nextmeasure_client._client import Client, Study
from nextmeasure_client._errors import NextmeasureError, UnsentResult

__all__ = ["Advice", "Best", "Client", "NextmeasureError", "Recommendation", "Study", "UnsentResult"]
