"""What a study has learned, for people to look at. No advice depends on it, and it changes nothing."""
