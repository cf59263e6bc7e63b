"""HTTP: routes by resource, access, limits, and errors as problem+json."""
