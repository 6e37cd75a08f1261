"""The workbench: a face in the browser over the same functions as the command line."""
