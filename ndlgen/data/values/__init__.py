"""The data's literals as values: `view` gives each one spelling, and `ranges` finds the misfits."""
