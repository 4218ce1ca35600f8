"""Pyomo logs its deprecations where other libraries warn. Here they fail a test all the same."""

import logging


class RaiseDeprecations(logging.Handler):
    def emit(self, record):
        if "DEPRECATED" in record.getMessage():
            raise DeprecationWarning(record.getMessage())


logging.getLogger("pyomo").addHandler(RaiseDeprecations())
