"""Dagster's assets are defined once in a process, so they can serve only the catalog that they were made from."""

from gdpnow_assets.errors import InputError
from gdpnow_assets.runtime.additions import in_force, put_in_force, read_additions
from gdpnow_assets.runtime.home import Home

_LOADED = in_force()


def catalog_problem(home: Home) -> str | None:
    """Why the assets cannot serve a home: its files are not, or are no longer, those that they were made from."""
    try:
        if read_additions(home).digest == _LOADED.digest:
            return None
    except InputError as error:
        return str(error)
    return (
        f"Dagster's assets were loaded with another catalog than {home.catalog} now holds. In the UI, choose "
        "Deployment and then Reload. Anywhere else, start the command or Python again."
    )


def use_loaded_catalog(home: Home) -> None:
    if problem := catalog_problem(home):
        raise InputError(problem)
    put_in_force(_LOADED)
