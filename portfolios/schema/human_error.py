from portfolios.columns import Table

TASKS = Table("tasks", "", ())
JUDGEMENTS = Table("judgements", "", ())
