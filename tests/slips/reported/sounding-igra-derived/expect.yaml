expect: same_or_refused
words: [derived, drvd]
tolerance_db: 1
