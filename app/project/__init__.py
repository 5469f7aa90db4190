"""Project files: the counts, how they were imported, and what the user had chosen."""

from app.project.file import SUFFIX, Project, load_project, save_project

__all__ = ["SUFFIX", "Project", "load_project", "save_project"]
