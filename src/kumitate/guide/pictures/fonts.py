"""The typeface of pictures and print. It comes in packages, so no machine's own fonts are used."""

from pathlib import Path

import noto_cjk_sans_jp_bold
import noto_cjk_sans_jp_regular

REGULAR = Path(str(noto_cjk_sans_jp_regular.FONT_PATH))
BOLD = Path(str(noto_cjk_sans_jp_bold.FONT_PATH))
