"""Random numbers for kernels, which are the same on every machine."""

from upick.engine.jit import bare_inlined


@bare_inlined
def draw(state: int) -> tuple[int, int]:
    """The next state of Knuth's linear congruential generator, and 32 random bits."""
    state = state * 6364136223846793005 + 1442695040888963407
    return state, (state >> 32) & 0xFFFFFFFF


@bare_inlined
def below(limit: int, bits: int) -> int:
    """A number under `limit`, from the lowest 16 of some random bits."""
    return (bits & 0xFFFF) * limit >> 16
