"""The system's language and decimal mark, found without Qt."""

import os
import re
import subprocess
import sys

# Spanish is written with a decimal point in these countries and in "Latin America" (419), elsewhere with a comma.
_SPANISH_WITH_POINT = {"MX", "GT", "SV", "HN", "NI", "PA", "DO", "PR", "PE", "CU", "US", "BZ", "419"}
_ENGLISH_WITH_COMMA = {"DK", "ZA"}


def system_language() -> tuple[str, str]:
    """`("es", ",")`, `("es", ".")` or `("en", ".")`. Any language but Spanish gets English."""
    messages, numbers, decimal = _settings()
    return "es" if _split(messages)[0] == "es" else "en", decimal or _usual_decimal(numbers or messages)


def decimal_for(language: str) -> str | None:
    """The system's mark if the system speaks `language`; otherwise None, which stands for the language's own."""
    spoken, decimal = system_language()
    return decimal if spoken == language else None


def system_decimal() -> str | None:
    """The mark that the system's spreadsheets read, whatever the window's language. None where it is not known."""
    messages, numbers, decimal = _settings()
    locale = numbers or messages
    return decimal or (_usual_decimal(locale) if _split(locale)[0] in ("es", "en") else None)


def _settings() -> tuple[str, str, str]:
    """The locale of messages, that of numbers, and the decimal mark. Each is "" where the system does not say."""
    found = _from_environment()
    if not found[0] and sys.platform == "win32":
        return _from_windows()
    return _from_macos() if not found[0] and sys.platform == "darwin" else found


def _split(locale: str) -> tuple[str, str]:
    """The language and country of a name such as `es_MX.UTF-8` or `es-419`."""
    language, *rest = re.split(r"[-_]", re.split(r"[.@]", locale)[0])
    return language.lower(), rest[-1].upper() if rest else ""


def _usual_decimal(locale: str) -> str:
    language, country = _split(locale)
    if language == "es":
        return "." if country in _SPANISH_WITH_POINT else ","
    return "," if language == "en" and country in _ENGLISH_WITH_COMMA else "."


def _from_environment() -> tuple[str, str, str]:
    def first(*names: str) -> str:
        return next(filter(None, map(os.environ.get, names)), "")

    messages = first("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG").split(":")[0]
    numbers = first("LC_ALL", "LC_NUMERIC", "LANG")
    return messages, "" if _split(numbers)[0] in ("c", "posix") else numbers, ""


def _from_windows() -> tuple[str, str, str]:
    if sys.platform != "win32":
        return "", "", ""
    import ctypes

    kernel = ctypes.windll.kernel32
    user_default, decimal_separator, spanish = 0x0400, 0x000E, 0x0A
    mark = ctypes.create_unicode_buffer(8)
    kernel.GetLocaleInfoW(user_default, decimal_separator, mark, len(mark))
    language = "es" if kernel.GetUserDefaultUILanguage() & 0x3FF == spanish else "en"
    return language, "", mark.value if mark.value in (".", ",") else ""


def _from_macos() -> tuple[str, str, str]:
    """A program started from the Finder has no LANG."""
    try:
        command = ["/usr/bin/defaults", "read", "-g", "AppleLocale"]
        return subprocess.run(command, capture_output=True, text=True, timeout=2).stdout.strip(), "", ""
    except (OSError, subprocess.TimeoutExpired):
        return "", "", ""
