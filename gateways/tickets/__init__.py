"""One description of an order, for scenarios, certification tests, the control API, `ctl` and the console."""
