"""Holds the product's version.

It is kept this low in the layers because each fingerprint covers it.
"""

__version__ = "0.2.0"
