expect: flagged
words: [overlap, surface, same ground, disagree, n12_dsm.tif]
