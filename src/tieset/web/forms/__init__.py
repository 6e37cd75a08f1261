"""Parts of a model as forms and tables, and the model that results when those are edited."""
