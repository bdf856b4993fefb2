expect: flagged
words: [fraction, percent, statistics, per cent]
