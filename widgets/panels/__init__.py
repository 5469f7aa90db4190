"""One panel per dock. Panels ask for analyses and show results; they compute nothing."""
