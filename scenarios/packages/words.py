"""A name as the set of rule words that fit it. The head of rules.toml explains those words."""

import re

# A token is a number or a run of letters. In PinHeader and SMDSocket, a capital starts a new one.
_TOKEN = re.compile(r"\d+(?:\.\d+)?|[A-Z]?[a-z]+|[A-Z]+(?![a-z])")
_NUMBER = re.compile(r"[\d.]+")
_IDLE_HYPHEN = re.compile(r"(?<![\d#])-|-(?![\d#])")
_MOST_TOKENS_IN_A_WORD = 8
_LONGEST_STEM = 10


def rule_words(text: str) -> frozenset[str]:
    """The words of a rule. A hyphen counts only between two numbers, so SOT-23 is also SOT23."""
    return frozenset(_IDLE_HYPHEN.sub("", text.upper()).split())


def fitting_words(name: str) -> frozenset[str]:
    """Every word with which a rule could match a name."""
    tokens = [token.upper() for token in _TOKEN.findall(name)]
    words = {f"_{piece}_" for piece in re.findall(r"[A-Z\d]+", name.upper())}
    for start, token in enumerate(tokens):
        for length in range(1, min(len(token), _LONGEST_STEM) + 1):
            words |= {f"{token[:length]}*", f"*{token[-length:]}"}
        for end in range(start + 1, min(start + _MOST_TOKENS_IN_A_WORD, len(tokens)) + 1):
            run = _IDLE_HYPHEN.sub("", "-".join(tokens[start:end]))
            heads = ("", "^") if start == 0 else ("",)
            tails = ("", "$") if end == len(tokens) else ("",)
            for word in (run, _NUMBER.sub("#", run)):
                words.update(head + word + tail for head in heads for tail in tails)
    return frozenset(words)
