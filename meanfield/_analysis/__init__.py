"""What the equations imply: equilibria, attractors, diagrams and the conditions for control."""
