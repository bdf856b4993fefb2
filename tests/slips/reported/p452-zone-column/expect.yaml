expect: flagged
words: [zone, sea]
tolerance_db: 0.5
