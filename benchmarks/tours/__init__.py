"""Itineraries: rewards and bounds beside other solvers, real trajectories, and whole nights."""
