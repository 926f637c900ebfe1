"""Names and titles for matplotlib, which reads what stands between two $ as a formula."""

from matplotlib import rcParams
from matplotlib.cbook import is_math_text
from matplotlib.figure import FigureBase
from matplotlib.mathtext import MathTextParser
from matplotlib.text import Text


def plain(text: str) -> str:
    """Text that matplotlib will not read as mathematics."""
    return text.replace("$", r"\$")


def drawable(text: object) -> str:
    """The text with its formulas, or plain if one of them is not valid."""
    try:
        for line in filter(is_math_text, str(text).split("\n")):
            if rcParams["text.parse_math"] and not rcParams["text.usetex"]:
                MathTextParser("path").parse(line)
    except ValueError:
        return plain(str(text))
    return str(text)


def make_drawable(figure: FigureBase) -> None:
    """Do so to every text of the figure."""
    for text in figure.findobj(Text):
        text.set_text(drawable(text.get_text()))
