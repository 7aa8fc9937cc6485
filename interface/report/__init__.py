"""report.html: one offline page on which to explore a layout, and its display in a notebook."""

from bbforge.report.page import notebook_html, report_html

__all__ = ["notebook_html", "report_html"]
