from docs.tools import examples, pages, sketches
from terrainprop.runtime.files import write_text

for path, text in pages.generated().items():
    write_text(path, text)
sketches.draw_all(pages.DOCS / "images")
examples.draw_all(pages.DOCS / "images")
