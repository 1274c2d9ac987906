"""One metered home: what is its bill, and what would leaving the grid cost?"""
