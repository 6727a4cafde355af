"""The ways to better the first plans. `spend` shares the budget among them."""
