"""Trains, crews and an operator, who know only what the signals and lamps tell them."""
