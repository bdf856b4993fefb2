expect: warned
words: [threshold, area.threshold]
