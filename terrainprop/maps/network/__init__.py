"""A network's sites, points and links, coloured by margin. A format imports only what it needs."""
