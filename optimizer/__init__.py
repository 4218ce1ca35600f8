"""The planning of a site's tests, the judging of any plan, and the questions asked of one."""
