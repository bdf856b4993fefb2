"""What the manual takes from the code. `make generate` writes it, and the tests check the text."""
