"""Programs to copy and change. `crosspit example NAME` prints one."""
