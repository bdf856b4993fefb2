"""What only the reproduction of the thesis needs: its figures and its Table 1."""
