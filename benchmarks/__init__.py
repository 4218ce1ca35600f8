"""Speed, memory and quality, measured side by side. See docs/performance.md."""
