"""Radio waves and ultra-wideband pulses over irregular terrain."""
