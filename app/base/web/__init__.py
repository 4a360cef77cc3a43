"""What every page and route shares: rendering, languages, charts, errors and guards."""
