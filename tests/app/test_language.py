import pytest

from app.language import decimal_for, system_language
from app.window.language import use_language
from widgets.i18n import number


@pytest.mark.parametrize(
    ("environment", "expected"),
    [
        ({"LANG": "es_MX.UTF-8"}, ("es", ".")),
        ({"LANG": "es_CO.UTF-8"}, ("es", ",")),
        ({"LANG": "es-419"}, ("es", ".")),
        ({"LANG": "es_ES@euro"}, ("es", ",")),
        ({"LANG": "pt_BR.UTF-8"}, ("en", ".")),
        ({"LANG": "es_AR", "LC_ALL": "C"}, ("en", ".")),
        ({"LANG": "es_AR", "LC_NUMERIC": "es_GT"}, ("es", ".")),
        ({"LANG": "C.UTF-8", "LANGUAGE": "es_CL:en"}, ("es", ",")),
    ],
)
def test_language_and_decimal_mark_follow_the_locale(monkeypatch, environment, expected):
    for name in ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LC_NUMERIC", "LANG"):
        monkeypatch.setenv(name, environment.get(name, ""))
    assert system_language() == expected
    assert {decimal_for("es"), decimal_for("en")} == {expected[1], None}


@pytest.mark.parametrize(
    ("locale", "language", "expected"),
    [
        ("es_MX.UTF-8", "es", "1,234.5"),
        ("en_US.UTF-8", "es", "1,234.5"),
        ("es_CO.UTF-8", "en", "1.234,5"),
        ("C.UTF-8", "es", "1.234,5"),
    ],
)
def test_the_window_writes_numbers_as_the_system_does_in_either_language(qapp, monkeypatch, locale, language, expected):
    monkeypatch.delenv("LANGUAGE", raising=False)
    monkeypatch.setenv("LC_ALL", locale)
    use_language(language)
    shown = number(1234.5, ".1f")
    use_language("en")
    assert shown == expected
