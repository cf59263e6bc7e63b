"""The one learner: it fits whatever a definition leaves out of the prior."""
