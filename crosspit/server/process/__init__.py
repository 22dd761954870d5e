"""An exchange as a process: signals, the ready file, its banner and its log."""
