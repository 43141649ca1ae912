"""Titles for the things that the catalog knows only by name."""

from gdpnow_assets.catalog import load_catalog


def part(component: str, name: str) -> str:
    """A part of a component has the title of the one series that measures it, if there is one."""
    catalog = load_catalog()
    if component in catalog.consumption:
        return catalog.indicators[catalog.consumption[component].parts[name].nominal].title
    lines = catalog.bridges[component].parts[name].lines
    if not lines and name != "total":
        return f"{_words(name)} (the remainder)"
    return catalog.lines[lines[0]].title if len(lines) == 1 else _words(name)


def regressor(label: str) -> str:
    """A bridge equation's regressor, or several that shares join into one."""
    indicators = load_catalog().indicators
    return indicators[label].title if label in indicators else _words(label)


def industry(name: str) -> str:
    catalog = load_catalog()
    if name not in catalog.inventories.industries:
        return _words(name)
    stock = catalog.indicators[str(catalog.inventories.industries[name].stock)].title
    return _words(stock.removeprefix("Real ").removeprefix("inventories of ").removesuffix(" inventories"))


def _words(name: str) -> str:
    return name.replace("_", " ").capitalize()
