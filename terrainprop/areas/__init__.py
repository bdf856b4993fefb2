"""Coverage of an area: a fan of routes from one site, gathered into square pixels."""
