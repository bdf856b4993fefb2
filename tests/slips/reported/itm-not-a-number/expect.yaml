expect: refused
words: [horizon, ground, conductiv, sea, steep]
