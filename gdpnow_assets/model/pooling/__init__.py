"""The top-down model of GDP, and its pool with the bottom-up nowcast. Nothing here bears on `gdp`."""
