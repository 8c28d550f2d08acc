"""One log format for every process."""

import logging


def configure_logging(level: str) -> None:
    """Log our own packages at `level`, and libraries only when something is wrong."""
    logging.basicConfig(
        level=logging.WARNING, format="%(asctime)s %(levelname)s [%(process)d] %(message)s"
    )
    for package in ("linkspace_worker", "linkspace_service"):
        logging.getLogger(package).setLevel(level.upper())
