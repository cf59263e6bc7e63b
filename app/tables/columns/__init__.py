"""Stage 3, roles: what each column of a table means, from the options, its heading and its cells."""
