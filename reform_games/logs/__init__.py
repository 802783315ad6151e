"""Reading crowd logs and fitting scenarios to them."""
