"""The experiments of the five source papers, rerun through the product's engine and simulator."""
