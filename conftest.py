import os

# Build the font cache now: its one-time message would otherwise land in a lesson's output.
import matplotlib.font_manager  # noqa: F401

# On a slow machine a progress bar would be an output that the stored lesson lacks.
os.environ["MCLIB_PROGRESS"] = "0"


def pytest_sessionfinish(session):
    """CI installs every extra, so a skip there means that a check has stopped running."""
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if os.environ.get("MCLIB_NO_SKIPS") and reporter.stats.get("skipped"):
        session.exitstatus = 1
