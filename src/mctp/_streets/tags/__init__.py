"""What OpenStreetMap's tags mean to a car, a cyclist and a walker."""
