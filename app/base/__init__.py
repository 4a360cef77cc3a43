"""What knows nothing of roads: settings, the database, files, the web and access."""
