"""An exchange inside a firm's own tests."""
