expect: same_or_refused
words: [measurements.columns]
