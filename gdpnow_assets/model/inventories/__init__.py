"""The change in private inventories, industry by industry (Higgins 2014, step 7)."""
