expect: flagged
words: [feet, foot, ft]
