"""Measure speed, memory and quality side by side. See docs/performance.md."""
