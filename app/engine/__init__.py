"""The mathematics. Larger is always better here; the service turns `minimize` into a sign."""
