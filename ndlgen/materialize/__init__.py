"""Every entailed fact at once: as files, or as a library of rules."""
