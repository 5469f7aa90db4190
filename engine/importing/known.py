"""Facts about particular places and publishers, which the general rules look up."""

from engine.text import fold

# In the order of their INEGI codes, 01 to 32. A municipality's code is its state's and three more digits.
_STATE_NAMES = (
    "Aguascalientes|Baja California|Baja California Sur|Campeche|Coahuila|Colima|Chiapas|Chihuahua|Ciudad de México|"
    "Durango|Guanajuato|Guerrero|Hidalgo|Jalisco|México|Michoacán|Morelos|Nayarit|Nuevo León|Oaxaca|Puebla|Querétaro|"
    "Quintana Roo|San Luis Potosí|Sinaloa|Sonora|Tabasco|Tamaulipas|Tlaxcala|Veracruz|Yucatán|Zacatecas"
)
MEXICAN_STATES = tuple(_STATE_NAMES.split("|"))
INEGI_HEADERS = frozenset(("cve ent", "cve mun", "cvegeo", "cve geo", "cve inegi", "clave inegi"))

COUNTRIES = frozenset(
    fold(
        "Argentina|Belice|Belize|Bolivia|Brasil|Brazil|Canadá|Chile|Colombia|Costa Rica|Cuba|Ecuador|El Salvador|"
        "España|Spain|Estados Unidos|United States|US|USA|Guatemala|Guyana|Haití|Honduras|Jamaica|México|Nicaragua|"
        "Panamá|Paraguay|Perú|Portugal|Puerto Rico|República Dominicana|Dominican Republic|Surinam|Uruguay|Venezuela"
    ).split("|")
)
# Countries that share their name with one of their divisions, and how many divisions a full list has at least.
NAMESAKES = {"mexico": 32, "guatemala": 22, "panama": 10}


def mexican_state(code: str) -> str:
    """The state of an INEGI state or municipality code; "" if it is neither."""
    if not (code.isascii() and code.isdecimal() and len(code) <= 5):
        return ""
    number = int(code) // 1000 or int(code)
    return MEXICAN_STATES[number - 1] if 1 <= number <= len(MEXICAN_STATES) else ""
