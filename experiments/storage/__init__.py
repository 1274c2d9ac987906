"""Result folders on disk, and the CSV files in them."""
