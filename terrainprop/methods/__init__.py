"""The contract that every method keeps, the table of them, and a package for each family."""
