expect: warned
words: [horizon, out of range, outside, invalid, kwx]
