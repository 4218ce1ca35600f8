"""Plans a site's tests, judges any plan, and answers questions about one."""
