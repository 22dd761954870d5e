"""An order manager that shares no session or state logic with crosspit, and the ways it can go wrong.

`scripts/trial.py` puts every bug and habit before `certify run`, `certify watch` and `audit`.
"""
