"""Small maps for tests, drawn as text."""

import numpy as np
from PIL import Image

GREYS = {"#": 0, ".": 254, "?": 205}
KEYS = {
    "resolution": 0.5,
    "origin": [0.0, 0.0, 0.0],
    "negate": 0,
    "occupied_thresh": 0.65,
    "free_thresh": 0.196,
}


def pixels(picture):
    return np.array([[GREYS[c] for c in line] for line in picture.split()], np.uint8)


def write_map(folder, image, name="site", suffix=".pgm", **keys):
    """The path of a map's YAML file. `image` is a picture in text, an array or a pillow image."""
    image = pixels(image) if isinstance(image, str) else image
    image = Image.fromarray(image) if isinstance(image, np.ndarray) else image
    folder.mkdir(exist_ok=True)
    image.save(folder / f"{name}{suffix}")
    lines = {"image": f"{name}{suffix}", **KEYS, **keys}
    path = folder / f"{name}.yaml"
    path.write_text("".join(f"{k}: {v}\n" for k, v in lines.items() if v is not None))
    return path
