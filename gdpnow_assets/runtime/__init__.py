"""What every part needs from the machine: the home folder, settings files, the cache and worker processes."""
