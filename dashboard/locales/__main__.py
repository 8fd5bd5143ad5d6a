from dashboard.i18n import TRANSLATED
from dashboard.locales.catalogues import update

for code in TRANSLATED:
    print(f"{code}.po: {update(code)} to translate")
