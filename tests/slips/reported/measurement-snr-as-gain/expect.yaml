expect: refused
words: [snr, rsrq, ratio, free space, free-space, measurements.quantity]
