"""Models of whole fleets: FISHRENT, NIMED and Ecosim's effort dynamics. They have no map and no chance."""
