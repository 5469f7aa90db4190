"""The program: entry point, window, session, jobs, project files and command line."""

__version__ = "0.1.0"
