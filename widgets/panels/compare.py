"""The ticked regions' curves."""

from widgets.panels.base import Panel


class ComparePanel(Panel):
    name = "compare"
