"""What the transmitter sends: pulses and antenna patterns."""
