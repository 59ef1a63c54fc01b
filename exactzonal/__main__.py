"""`python -m exactzonal`."""

from exactzonal.cli import main

if __name__ == "__main__":
    main()
