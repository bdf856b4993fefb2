"""What is solved, and how a scenario becomes that."""
