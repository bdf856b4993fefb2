"""Named places: a table of sites or points, or waypoints in KML, GPX or GeoJSON."""
