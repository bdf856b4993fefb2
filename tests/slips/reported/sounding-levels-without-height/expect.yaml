expect: flagged
words: [height, altitude, duct, significant]
tolerance_db: 5
