"""The sea: areas and their graph, ports, seasons, stocks and migration."""
