"""`python -m nest` is the `nest` command."""

from nest.cli import main

if __name__ == "__main__":
    main()
