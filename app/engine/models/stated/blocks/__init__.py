"""Offsets between plates, days or lots, for listed targets whose prior is stated, flat or shared."""
