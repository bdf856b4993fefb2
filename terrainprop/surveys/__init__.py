"""Drive tests, and the calibration of a prediction to measurements."""
