"""Random text, line art and window-like pictures, which the training photos lack."""

import math
import string
from collections.abc import Callable
from pathlib import Path
from random import Random

from PIL import Image, ImageDraw, ImageFont

SIDE = 384
# Shapes are drawn this many times too large, and averaged down.
SUPERSAMPLING = 4
FONT_PACKAGES = "fonts-dejavu-core fonts-liberation2 fonts-open-sans fonts-wqy-microhei"
FONT_FOLDER = Path("/usr/share/fonts/truetype")
LATIN_FONTS = [
    "dejavu/DejaVuSans.ttf",
    "dejavu/DejaVuSans-Bold.ttf",
    "dejavu/DejaVuSansMono.ttf",
    "dejavu/DejaVuSerif.ttf",
    "liberation2/LiberationMono-Regular.ttf",
    "liberation2/LiberationSans-Regular.ttf",
    "liberation2/LiberationSans-Bold.ttf",
    "liberation2/LiberationSerif-Regular.ttf",
    "liberation2/LiberationSerif-Italic.ttf",
    "liberation2/LiberationSerif-Bold.ttf",
    "open-sans/OpenSans-Regular.ttf",
    "open-sans/OpenSans-Light.ttf",
    "open-sans/OpenSans-Semibold.ttf",
    "open-sans/OpenSans-Italic.ttf",
]
CHINESE_FONT = "wqy/wqy-microhei.ttc"
# Each about as often as in English.
LETTERS = "eeeeeeeetttttaaaaaoooooiiiinnnnsssshhhrrrrdddlllccuummwffggyppbvkjxqz"


def log_uniform(random: Random, low: float, high: float) -> float:
    return math.exp(random.uniform(math.log(low), math.log(high)))


def shade(random: Random) -> int:
    return random.choice([0, 255, random.randrange(256), random.randrange(256)])


def ink_for(random: Random, paper: int) -> int:
    while abs((ink := shade(random)) - paper) < 60:
        pass
    return ink


def word(random: Random) -> str:
    if random.random() < 0.12:
        return "".join(random.choices(string.digits * 3 + string.punctuation, k=4))
    letters = "".join(random.choices(LETTERS, k=random.randint(1, 9)))
    return random.choices([letters, letters.title(), letters.upper()], [14, 4, 1])[0]


def write_line(
    random: Random, draw: ImageDraw.ImageDraw, at: tuple[int, int], size: float, ink: int
) -> None:
    if random.random() < 0.07:
        name = CHINESE_FONT
        line = "".join(chr(random.randrange(0x4E00, 0x7000)) for _ in range(30))
    else:
        name = random.choice(LATIN_FONTS)
        line = " ".join(word(random) for _ in range(14))
    if not (FONT_FOLDER / name).exists():
        raise SystemExit(f"{FONT_FOLDER / name} is missing. Debian has it in: {FONT_PACKAGES}")
    font = ImageFont.truetype(FONT_FOLDER / name, size, layout_engine=ImageFont.Layout.BASIC)
    draw.text(at, line, fill=ink, font=font)


def text(random: Random, scale: int) -> Image.Image:
    """Lines of text, hinted as on a screen or unhinted as in print, and sometimes turned."""
    factor = random.choice([1, SUPERSAMPLING])
    paper = shade(random)
    picture = Image.new("L", (SIDE * factor, SIDE * factor), paper)
    draw = ImageDraw.Draw(picture)
    top = 0
    while top < picture.height:
        size = log_uniform(random, 6, 26) * scale * factor
        write_line(random, draw, (-random.randrange(20), top), size, ink_for(random, paper))
        top += round(size * random.uniform(1.1, 1.5))
    if factor > 1 and random.random() < 0.3:
        angle = random.uniform(-45, 45)
        picture = picture.rotate(angle, Image.Resampling.BILINEAR, fillcolor=paper)
    return picture.reduce(factor)


def cubic(random: Random, side: int) -> list[tuple[float, float]]:
    controls = [complex(random.uniform(0, side), random.uniform(0, side)) for _ in range(4)]
    points = []
    for step in range(129):
        t = step / 128
        weights = [(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t * t * (1 - t), t**3]
        point = sum(weight * control for weight, control in zip(weights, controls, strict=True))
        points.append((point.real, point.imag))
    return points


def line_art(random: Random, scale: int) -> Image.Image:
    """Filled and outlined shapes, curves and hatching."""
    side = SIDE * SUPERSAMPLING
    picture = Image.new("L", (side, side), shade(random))
    draw = ImageDraw.Draw(picture)
    for _ in range(random.randint(15, 50)):
        width = max(1, round(log_uniform(random, 0.35, 4) * scale * SUPERSAMPLING))
        x = random.uniform(0, side)
        y = random.uniform(0, side)
        radius = log_uniform(random, 0.01, 0.3) * side
        fill = random.choice([None, shade(random)])
        kind = random.random()
        if kind < 0.4:
            draw.line(cubic(random, side), fill=shade(random), width=width, joint="curve")
        elif kind < 0.6:
            box = (x - radius, y - radius, x + radius, y + radius * random.uniform(0, 2))
            draw.ellipse(box, fill=fill, outline=shade(random), width=width)
        elif kind < 0.85:
            corners = [(random.gauss(x, radius), random.gauss(y, radius)) for _ in range(4)]
            draw.polygon(corners, fill=shade(random))
        else:
            angle = random.choice([random.uniform(0, math.pi), random.gauss(0, 0.1)])
            along = complex(math.cos(angle), math.sin(angle))
            gap = width + log_uniform(random, 1.5, 6) * scale * SUPERSAMPLING
            ink = shade(random)
            for line in range(random.randint(3, 14)):
                start = complex(x, y) + along * 1j * gap * line
                end = start + along * side * 0.3
                draw.line([start.real, start.imag, end.real, end.imag], fill=ink, width=width)
    return picture.reduce(SUPERSAMPLING)


def windows(random: Random, scale: int) -> Image.Image:
    """Panels, rules and labels that lie on whole pixels, as in a screenshot."""
    picture = Image.new("L", (SIDE, SIDE), shade(random))
    for _ in range(random.randint(25, 60)):
        paper = shade(random)
        panel = Image.new("L", (random.randint(12, 260), random.randint(10, 40 * scale)), paper)
        draw = ImageDraw.Draw(panel)
        if random.random() < 0.75:
            at = (random.randint(2, 12), random.randint(0, 10))
            write_line(random, draw, at, random.randint(6, 13) * scale, ink_for(random, paper))
        if random.random() < 0.7:
            box = (0, 0, panel.width - 1, panel.height - 1)
            draw.rectangle(box, outline=shade(random), width=random.randint(1, scale))
        picture.paste(panel, (random.randrange(-40, SIDE), random.randrange(-10, SIDE)))
    return picture


KINDS: list[Callable[[Random, int], Image.Image]] = [text, line_art, windows]


def drawings(random: Random, count: int, scale: int) -> list[Image.Image]:
    """`count` pictures whose strokes can still be seen when reduced by `scale`."""
    return [KINDS[index % len(KINDS)](random, scale) for index in range(count)]
