"""Agreement, sleep statistics and other numbers taken from scorings."""
