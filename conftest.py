import os

# Build the font cache now: its one-time message would otherwise land in a lesson's output.
import matplotlib.font_manager  # noqa: F401

# On a slow machine a progress bar would be an output that the stored lesson lacks.
os.environ["MCLIB_PROGRESS"] = "0"
