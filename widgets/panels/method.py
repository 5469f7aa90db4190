"""The page of one forecasting method."""

from widgets.panels.analysis import AnalysisPanel


class MethodPanel(AnalysisPanel):
    """Its `analysis` returns a `MethodResult`. A subclass that extends `requests` or a `show_` method calls super."""
