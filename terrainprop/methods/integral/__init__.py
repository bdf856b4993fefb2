"""What the integral-equation families share: the mesh, its refinement and the error estimate."""
