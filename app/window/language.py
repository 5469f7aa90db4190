"""Puts the program's and Qt's own words in one language."""

from PySide6.QtCore import QCoreApplication, QLibraryInfo, QLocale, QTranslator

from app.language import system_decimal
from widgets import i18n


def use_language(code: str) -> None:
    i18n.set_language(code, system_decimal())
    QLocale.setDefault(QLocale(code))
    if application := QCoreApplication.instance():
        translator = application.findChild(QTranslator) or QTranslator(application)
        application.removeTranslator(translator)
        if translator.load(f"qtbase_{code}", QLibraryInfo.path(QLibraryInfo.LibraryPath.TranslationsPath)):
            application.installTranslator(translator)
