"""Defines jobs, protections and everything else that the kinds of asset share."""
