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
_IBGE_CODES = (
    "11 Rondônia|12 Acre|13 Amazonas|14 Roraima|15 Pará|16 Amapá|17 Tocantins|21 Maranhão|22 Piauí|23 Ceará|"
    "24 Rio Grande do Norte|25 Paraíba|26 Pernambuco|27 Alagoas|28 Sergipe|29 Bahia|31 Minas Gerais|32 Espírito Santo|"
    "33 Rio de Janeiro|35 São Paulo|41 Paraná|42 Santa Catarina|43 Rio Grande do Sul|50 Mato Grosso do Sul|"
    "51 Mato Grosso|52 Goiás|53 Distrito Federal"
)
_BRAZILIAN_STATES = {entry[:2]: entry[3:] for entry in _IBGE_CODES.split("|")}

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


def brazilian_state(code: str) -> str:
    """The state of an IBGE state code; "" if it is none."""
    return _BRAZILIAN_STATES.get(code, "")
