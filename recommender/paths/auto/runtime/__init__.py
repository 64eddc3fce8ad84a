"""Small tools for compiled code. `recommender.jit` compiles it."""
