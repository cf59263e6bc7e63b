"""Studies and observations from tables, and tables from studies."""

from app.studies.sheets.creating import create, preview
from app.studies.sheets.downloads import Download, csv_of
from app.studies.sheets.outlines import outline_of
from app.studies.sheets.recording import record

__all__ = ["Download", "create", "csv_of", "outline_of", "preview", "record"]
