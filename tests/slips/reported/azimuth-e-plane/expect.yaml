expect: same_or_refused
words: [plane, could be, clearly]
