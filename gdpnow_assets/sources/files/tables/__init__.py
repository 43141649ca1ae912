"""Reading tables in general: containers, cells, dates and layouts, whoever made the file."""
