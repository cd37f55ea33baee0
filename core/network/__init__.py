"""Road networks: from lines as users get them to a graph, its shortest paths and its routes."""
