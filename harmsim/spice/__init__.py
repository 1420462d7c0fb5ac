"""The time domain. It reads the circuit tree, and never imports `harmsim.phasor`."""
