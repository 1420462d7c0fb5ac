"""OpenDSS as a third opinion. It reads the circuit tree, and never imports `harmsim.phasor`."""
