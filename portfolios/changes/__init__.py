"""Makes changed copies of a site: users' scenarios, and the variants that studies make."""
