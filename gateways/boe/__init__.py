"""The BOE gateway: binary order entry on the venue."""
