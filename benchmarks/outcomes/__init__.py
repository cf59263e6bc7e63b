"""How well studies do when runs fail, are botched, or have several outcomes."""
