"""What can be measured in a signal, besides the features: its kind, hum, faults, bursts, cycles and scores."""
