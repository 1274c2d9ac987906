"""What a connected home can do, and what that would cost and save: buy, or leave the grid."""
