"""Which quantities the algebraic rules of an SBML model determine. The file does not say."""

from collections.abc import Collection, Mapping, Sequence

from chemosweep.errors import ModelError
from chemosweep.model.parser import tokenize

Rule = tuple[int, str]  # its line, and the expression that is zero


def names_read(text: str, definitions: Mapping[str, str]) -> set[str]:
    """The words of an expression and of the definitions that it uses."""
    pending = [text]
    seen: set[str] = set()
    while pending:
        for word in {token.text for token in tokenize(pending.pop())} - seen:
            seen.add(word)
            pending.append(definitions.get(word, ""))
    return seen


def unknowns_of_rules(
    rules: Sequence[Rule],
    free: Sequence[str],
    valued: Collection[str],
    definitions: Mapping[str, str],
) -> list[str]:
    """One for each rule. `free` are the quantities that may vary and that nothing else determines."""
    read: set[str] = set()
    for line, text in rules:
        words = names_read(text, definitions)
        if words.isdisjoint(free):
            raise ModelError(
                f"line {line}: the algebraic rule holds no quantity that is free to vary. "
                "It needs one with constant='false' and no other rule or reaction"
            )
        read |= words
    candidates = [name for name in free if name in read]
    for unknowns in (candidates, [name for name in candidates if name not in valued]):
        if len(unknowns) == len(rules):
            return unknowns
    raise ModelError(
        f"line {rules[0][0]}: {len(rules)} algebraic rule(s) cannot determine exactly "
        f"{', '.join(candidates)}. Give constant='true' to those that are fixed"
    )
