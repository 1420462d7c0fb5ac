"""The study file, checked at the door."""
