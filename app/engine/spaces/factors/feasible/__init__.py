"""Finding, near any wish, a combination that can be set and that meets the constraints."""
