"""The code itself: its group, polynomials, check matrices and logical operators."""
