"""Weigh in whole ticks, so that 3 × 0.1 kg is exactly 0.3 kg.

A weight means the decimal that it prints as. A tick is a power of ten, 13 digits below the first digit of
the carrying capacity: 10⁻¹² kg for 15 kg. Finer loads are rounded up, so no tour is ever overloaded.
"""

from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

# As many as let the ticks of the largest order add up within 64 bits.
_DIGITS = 13


class Scale:
    """Weighs loads for one carrying capacity."""

    def __init__(self, carry_capacity: float) -> None:
        exact = Decimal(str(carry_capacity))
        self._ticks_per_kg = Fraction(10) ** (_DIGITS - exact.adjusted())
        self._kg_ratio = self._ticks_per_kg.as_integer_ratio()
        self._unit = lru_cache(maxsize=8192)(self._weigh_unit)
        self.capacity = self.ticks(carry_capacity, 1)

    def _weigh_unit(self, unit_weight: float) -> tuple[int, int]:
        return (Fraction(str(unit_weight)) * self._ticks_per_kg).as_integer_ratio()

    def ticks(self, unit_weight: float, quantity: int) -> int:
        numerator, denominator = self._unit(unit_weight)
        return -(-quantity * numerator // denominator)

    def units_per_tour(self, unit_weight: float) -> int:
        """How many units make a full carry. They must weigh something."""
        numerator, denominator = self._unit(unit_weight)
        return self.capacity * denominator // numerator

    def kilograms(self, ticks: int) -> float:
        return ticks * self._kg_ratio[1] / self._kg_ratio[0]


scale_for = lru_cache(maxsize=64)(Scale)
