"""Sleep without EEG: what its models share, and the default one, boosted trees."""
