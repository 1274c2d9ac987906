"""The shapes of charts. Each draws itself for a page, and on a Matplotlib figure."""
