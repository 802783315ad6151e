"""How fairly honest work is paid."""
