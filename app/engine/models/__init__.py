"""A study's definition as mathematics, with a prior that is stated or learned."""
