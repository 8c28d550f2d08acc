"""`python -m linkspace_service` is the `linkspace` command."""

from linkspace_service.cli.main import main

if __name__ == "__main__":
    main()
