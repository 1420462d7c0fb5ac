"""IEEE 519 and IEEE 18, as data and verdicts."""
