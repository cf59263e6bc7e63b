"""What every use case needs: a study's current state, and the one way to change it."""
