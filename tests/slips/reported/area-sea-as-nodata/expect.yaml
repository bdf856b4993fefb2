expect: flagged
words: [sea, coast, rim, edge, extrapolat, end of]
tolerance_db: 1
