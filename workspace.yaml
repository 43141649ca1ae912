load_from:
  - python_module:
      module_name: gdpnow_assets.definitions
      location_name: gdpnow
