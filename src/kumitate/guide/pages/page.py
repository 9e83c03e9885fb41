"""One HTML file that opens offline: a bundle of web/src, an assembly and the page's own data."""

import base64
import hashlib
import html
import json
import zlib
from pathlib import Path

from kumitate.guide.pages.meshes import Packed, packed_model
from kumitate.model.assembly import Assembly
from kumitate.model.errors import KumitateError

STATIC = Path(__file__).parents[1] / "static"
_TEMPLATE = """\
<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="generator" content="Kumitate">
<link rel="icon" href="data:,">
<title>{title}</title>
<style>{style}</style>
</head>
<body>
<noscript>This page needs JavaScript. Save it, and open it in a web browser.</noscript>
{embedded}
<script>{script}</script>
</body>
</html>
"""


def page(entry: str, assembly: Assembly, data: object, packed: Packed | None = None) -> str:
    """The page of web/src/`entry`/main.ts, whose `readPage` returns the assembly and `data`.

    `data` is anything that JSON can hold. All of it is deflated and in base64, so no text of the
    user's can be taken for markup; and the page may run no other script and reach no other host.
    `packed` is the assembly's `packed_model`, if that is at hand.
    """
    script, style = _bundle(entry)
    model, points, corners = packed or packed_model(assembly)
    text = json.dumps({"model": model, "data": data}, separators=(",", ":"), allow_nan=False)
    contents = {"data": text.encode(), "points": points, "corners": corners}
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    return _TEMPLATE.format(
        policy=f"default-src 'none'; script-src 'sha256-{digest}'; style-src 'unsafe-inline'; "
        "img-src data: blob:; connect-src 'self'; base-uri 'none'; form-action 'none'",
        title=html.escape(assembly.name),
        style=style,
        embedded="\n".join(_embedded(name, content) for name, content in contents.items()),
        script=script,
    )


def _embedded(name: str, content: bytes) -> str:
    text = base64.b64encode(zlib.compress(content, 2)).decode()
    return f'<script type="application/octet-stream" id="embedded-{name}">{text}</script>'


def _bundle(entry: str) -> tuple[str, str]:
    script, style = STATIC / f"{entry}.js", STATIC / f"{entry}.css"
    if not script.exists():
        raise KumitateError(
            f"{script} was not built; install Kumitate again, or run `npm run build` in web/"
        )
    return script.read_text("utf-8"), style.read_text("utf-8") if style.exists() else ""
