"""The use cases, one transaction each, and the step from a definition to engine objects."""
