"""Today’s forecast, corrected by what the road is doing. docs/live.md explains it."""
