"""What the user sees: panels, charts, controls, theme and wording."""
