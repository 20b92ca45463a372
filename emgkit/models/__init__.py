"""Estimators that learn from a measured angle, and the search for good settings.

==============  ====================================================================
network.py      `TimeDelayNet`, the small network of study 2. Start here
validation.py   `cross_validate`, and the folds that keep test data out of training
tuning.py       `tune`, which chooses the settings of `estimate_angle`
grid.py         The candidates that it tries, and their scores
rates.py        The warning for a sampling rate that a model was not trained at
cache.py        Many settings on one recording, without repeating the slow steps
angle_model/    `AngleModel`, the kit's best estimator
==============  ====================================================================
"""
