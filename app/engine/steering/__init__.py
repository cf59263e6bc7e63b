"""What every policy works under: the plan, how sure the choice is, and when to stop."""
