expect: same_or_refused
words: [decimal, minutes]
