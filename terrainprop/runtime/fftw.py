"""What all users of FFTW in a process must share."""

import threading

PLANNING = threading.Lock()  # FFTW's planner is not thread-safe
