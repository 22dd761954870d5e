"""What keeps imports working: by their released names, and beside a firm's modules of the same name."""
