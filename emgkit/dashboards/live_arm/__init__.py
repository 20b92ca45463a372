"""The live dashboard: a source, a moving arm, calibration and recording. page.py puts the parts together."""
