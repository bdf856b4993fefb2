expect: same_or_refused
words: [alpha, transparen, mask]
