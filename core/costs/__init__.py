"""Cost sources: what a trip between a demand point and a site costs, worked out on demand."""
