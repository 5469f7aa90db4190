"""The diseases on offer: the presets, as the user may have edited them, and the user's own."""

import json
from collections.abc import Iterable

from PySide6.QtCore import QSettings

from engine.diseases import Disease, presets
from engine.messages import Refusal
from widgets import i18n

_KEY = "diseases"


def disease_name(disease: Disease) -> str:
    return i18n.tr(f"disease.{disease.name}") if disease.name in presets() else disease.name


def known_diseases() -> dict[str, Disease]:
    """A damaged setting gives the presets."""
    try:
        own = [Disease.parse(saved) for saved in json.loads(str(QSettings().value(_KEY, "[]")))]
    except (ValueError, TypeError, Refusal):
        own = []
    return presets() | {disease.name: disease for disease in own}


def keep_diseases(diseases: Iterable[Disease]) -> None:
    own = [disease.to_json() for disease in diseases if disease != presets().get(disease.name)]
    QSettings().setValue(_KEY, json.dumps(own))
