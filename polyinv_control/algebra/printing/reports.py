"""Reports: names and values in two columns."""

from ...aliases import Array
from .printer import latex_text

MOST_ROOTS = 12  # in a printed line; the attributes hold them all


def tabulate(rows: dict[str, object]) -> str:
    """Names and values in two columns."""
    width = max(map(len, rows))
    return "\n".join(f"{name:<{width}}  {value}" for name, value in rows.items())


def list_roots(values: Array, most: int | None = MOST_ROOTS) -> str:
    """Roots in a line, with conjugates paired."""
    texts = [
        f"{root.real:.6g}" if root.imag == 0 else f"{root.real:.6g} ± {root.imag:.6g}j"
        for root in values + 0.0
        if root.imag >= 0
    ]
    if most is not None and len(texts) > most:
        texts = [*texts[: most // 2], "…", *texts[-most // 2 :], f"({len(values)} in all)"]
    return ", ".join(texts) or "none"


def latex_table(rows: dict[str, object]) -> str:
    """Names and values as plain text in two columns."""
    lines = (" & ".join(latex_text(str(cell)) for cell in row) for row in rows.items())
    return "\n".join([r"\begin{tabular}{ll}", *(rf"{line} \\" for line in lines), r"\end{tabular}"])
