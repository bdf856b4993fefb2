"""What lies between a method's answer and a path loss: the one place where powers are combined."""
