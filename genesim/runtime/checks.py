"""Checks on arguments. Each returns the value as a plain Python number, or says what is wrong."""

import math
import secrets
from numbers import Integral, Real

from genesim.errors import InputError

LARGEST_SEED = 2**63 - 1  # Neo4j's integers are signed and have 64 bits.


def number(name: str, value: object) -> float:
    """Check for a real number, given as one or as text."""
    if isinstance(value, str):
        try:
            return float(value)
        except ValueError:
            pass
    elif isinstance(value, float | int | Real) and not isinstance(value, bool):
        return float(value)
    advice = "Write it like 0.3."
    if isinstance(value, str) and value.count(",") == 1:
        advice = f"For a decimal, write a point: {value.replace(',', '.')}."
    raise InputError(f"{name} is {value!r}, but it must be a number. {advice}")


def probability(name: str, value: object) -> float:
    """Check for a number from 0 to 1."""
    chance = number(name, value)
    if 0 <= chance <= 1:
        return chance
    advice = "Give one such as 0.3."
    if 1 < chance <= 100:
        advice = f"For {chance:g}%, write {chance / 100:g}."
    raise InputError(f"{name} is {chance:g}, but it is a probability between 0 and 1. {advice}")


def positive(name: str, value: object, example: float) -> float:
    """Check for a finite number above 0."""
    amount = number(name, value)
    if 0 < amount < math.inf:
        return amount
    raise InputError(
        f"{name} is {amount:g}, but it must be a finite number above 0, such as {example:g}."
    )


def whole_number(name: str, value: object, least: int = 1, most: int = LARGEST_SEED) -> int:
    """Check for a whole number from `least` to `most`. A float such as 1e6 counts as one."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if not isinstance(value, int | Integral) or isinstance(value, bool):
        raise InputError(f"{name} is {value!r}, but it must be a whole number, {least:,} or more.")
    count = int(value)
    if count < least:
        raise InputError(f"{name} is {count}, but it must be a whole number, {least:,} or more.")
    if count > most:
        raise InputError(f"{name} is {count}, but it can be {most:,} at most.")
    return count


def seed_or_random(seed: object) -> int:
    """Check a seed. If it is None, draw one that is short enough to type."""
    return secrets.randbits(32) if seed is None else whole_number("seed", seed, least=0)
