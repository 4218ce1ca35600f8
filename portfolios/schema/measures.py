from portfolios.columns import Table

MEASURES = Table("measures", "", ())
