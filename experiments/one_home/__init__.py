"""One metered home: what would leaving the grid cost, and when does it pay?"""
