"""`scores.ranker`: candidates from several signals, scored by a model that each run fits."""
