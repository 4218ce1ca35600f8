"""Provides labels and messages for the terminal, the pages and the application.

The schema declares the labels of output columns, and portfolios/number_formats.py writes numbers.
"""
