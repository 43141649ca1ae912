"""The values that pass between the parts: time series, deliveries of data, vintages, and dates as users type them."""
