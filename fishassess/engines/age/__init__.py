"""What the age-based engines share: biology as arrays, equilibrium, and projection."""
