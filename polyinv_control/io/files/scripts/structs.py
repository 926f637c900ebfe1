"""The fields of a script's structs, each as a name of its own such as p.mass.

The model then depends only on the fields that it uses.
"""

from collections.abc import Callable, Iterable

from ...language.tokens import Statement, closing, split_arguments


def flattened(tokens: Statement, is_whole: Callable[[str], bool]) -> Statement:
    """With one token for each field of a name that has no value as a whole."""
    if not any(token.kind == "." for token in tokens):
        return tokens
    flat: Statement = []
    for token in tokens:
        is_field = [x.kind for x in (*flat[-2:], token)] == ["name", ".", "name"]
        is_owned = len(flat) > 2 and flat[-3].kind == "."
        if is_field and not is_owned and not is_whole(flat[-2].text):
            flat[-2:] = [flat[-2]._replace(text=f"{flat[-2].text}.{token.text}")]
        else:
            flat.append(token)
    return flat


def by_fields(
    tokens: Statement, fields_of: Callable[[str], Iterable[str]]
) -> list[Statement] | None:
    """For p = struct('m', 2) or p = q, one assignment for each field; else None."""
    target, sign, value, *_, end = [*tokens, tokens[-1]]
    if sign.kind != "=" or value.kind != "name":
        return None
    if value.text != "struct":
        own = list(fields_of(value.text)) if len(tokens) == 4 else []
        pairs = [(field, [value._replace(text=f"{value.text}.{field}")]) for field in own]
        if not pairs:
            return None
    else:
        arguments = split_arguments(tokens, 3) if tokens[3].kind == "(" else []
        keys, values = arguments[::2], arguments[1::2]
        is_literal = all([x.kind for x in key] == ["string"] for key in keys) and all(values)
        if len(keys) != len(values) or not is_literal or closing(tokens, 3) < len(tokens) - 2:
            return None
        # struct takes the braces off a cell array that holds one value.
        values = [
            x[1:-1]
            if x[0].kind == "{" and len(split_arguments(x, 0)) == 1 and x[1].kind == "{"
            else x
            for x in values
        ]
        pairs = [(key[0].text, x) for key, x in zip(keys, values, strict=True)]
    return [[target._replace(text=f"{target.text}.{field}"), sign, *x, end] for field, x in pairs]
