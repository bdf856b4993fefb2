expect: flagged
words: [free space, free-space, no reading, missing, marker, cannot be, impossible, implausibl]
