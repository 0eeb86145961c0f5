"""suitesmith calls `run` with each input. Replace its body with a call of your program."""


def run(text: str) -> int:
    """Returns how deep the brackets go. Any value made of numbers, strings, lists and dicts will do."""
    depth = deepest = 0
    for character in text:
        if character == "[":
            depth += 1
            deepest = max(deepest, depth)
        elif character == "]":
            if depth == 0:
                raise ValueError("a bracket closes nothing")
            depth -= 1
    return deepest
