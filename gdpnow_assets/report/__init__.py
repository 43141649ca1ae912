"""One self-contained HTML page on a vintage: `content` gathers it, `charts` draws it and `page` renders it."""
