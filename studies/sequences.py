"""Four kinds of RNA sequence on which to try a fold. Each is drawn for a generator and a length."""

from random import Random


def uniform(rng: Random, length: int) -> str:
    return "".join(rng.choices("ACGU", k=length))


def only_g_and_c(rng: Random, length: int) -> str:
    return "".join(rng.choices("GC", k=length))


def repetitive(rng: Random, length: int) -> str:
    """A short motif over and over, with a few slips. Its structures often tie."""
    motif = uniform(rng, rng.randint(2, 9))
    return "".join(
        base if rng.random() < 0.95 else uniform(rng, 1) for base in (motif * length)[:length]
    )


def designed(rng: Random, length: int) -> str:
    """As a search makes them: stems that are mostly of G and C, and loops that are mostly of A."""
    if length < 7 or rng.random() < 0.03:
        return "".join(rng.choices("ACGU", (85, 4, 7, 4), k=length))
    if rng.random() < 0.25:
        split = rng.choice((1, length - 1, rng.randint(1, length - 1)))
        return designed(rng, split) + designed(rng, length - split)
    (pair,) = rng.choices(("GC", "CG", "AU", "UA", "GU", "UG"), (16, 16, 5, 5, 1, 1))
    return pair[0] + designed(rng, length - 2) + pair[1]


KINDS = {"random": uniform, "designed": designed, "repetitive": repetitive, "GC": only_g_and_c}
