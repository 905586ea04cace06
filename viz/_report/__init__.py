"""HTML reports: a finding, then text, figures and tables, then what is needed to redo it."""

from viz._report.page import Report, Section
from viz._report.parts import Chart, Listing, Part, Table

__all__ = ["Chart", "Listing", "Part", "Report", "Section", "Table"]
