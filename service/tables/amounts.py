"""Rounded numbers with their units, as an engineer would write them."""


def figure(value: float, digits: int = 3) -> str:
    """Such as 1,310, 0.0123 and 4e-05. From a thousandth to a billion it has no exponent."""
    rounded = float(f"{value:.{digits}g}") + 0.0
    return f"{rounded:,.15g}" if 1e-3 <= abs(rounded) < 1e9 else f"{rounded:.{digits}g}"


def amount(value: float, unit: str | None, digits: int = 3) -> str:
    return with_unit(figure(value, digits), unit)


def with_unit(text: object, unit: str | None) -> str:
    return f"{text} {unit}" if unit else str(text)


def titled(name: str, unit: str | None) -> str:
    """For a heading or an axis."""
    return f"{name} ({unit})" if unit else name


def percent(share: float) -> str:
    return f"{figure(100 * share, 2)}%"


def chance(share: float) -> str:
    """Never 100% unless it is exactly that."""
    return ">99.9%" if 0.999 < share < 1 else f"{figure(100 * share, 3 if share > 0.1 else 2)}%"
