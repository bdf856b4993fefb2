expect: same_or_refused
words: [adf, nsma, tia, '804']
