"""``python -m ndlgen``."""

from ndlgen.cli import main

if __name__ == "__main__":
    main()
