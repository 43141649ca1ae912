"""The declared version of the model. Every stored result is out of date once it changes.

Raise it with any change that moves a stored figure or alters a stored result: in the model, the as-of view, health,
the rivals, the explanations or the simulated economy. `test_model_version.py` runs them on fixed inputs, and fails if
the figures move under the same version. After raising it, record the new figures with

    python -m gdpnow_assets_tests.model.test_model_version
"""

MODEL_VERSION = 9
