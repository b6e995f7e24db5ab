"""The release number, kept apart so that the build reads it without importing the package."""

VERSION = "0.3.0"
