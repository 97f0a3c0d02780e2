"""Users' text, made safe to show on one line."""


def printable(text: str) -> str:
    """Control characters become spaces: they would steer a terminal or break an XML file."""
    return "".join(
        " " if c < " " or "\x7f" <= c <= "\x9f" or c in "\u2028\u2029\ufffe\uffff" else c
        for c in text
    )


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}" if number == 1 else f"{number} {noun}s"
