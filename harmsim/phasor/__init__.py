"""The frequency domain. Arrays carry candidates first and the harmonic order last."""
