"""Long-term auctions on a run's domain, and their settlement."""
