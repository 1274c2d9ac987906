"""What every layer uses and no layer owns. It imports none of them."""
