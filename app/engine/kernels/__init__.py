"""Which points are alike before anything is measured. A space gives the learner its kernel."""
