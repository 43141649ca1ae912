"""The change in private inventories, industry by industry (Higgins 2014, step 7).

`flows` reads each industry's monthly investment, `valuation` models its valuation adjustment, `system` joins the
industries to one BVAR and forecasts them, and `total` adds them up.
"""
